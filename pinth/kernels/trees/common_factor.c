#include "trees/common_factor.h"

#include <string.h>

#include "trees/tree.h"

enum { LEAF_WORDS = 32 };

u64 common_factor_power(u64 L, u64 p) {
    u64 times = 0;
    for (u64 q = p; q <= L; q *= p)
        times += L / q - 1;
    return times;
}

static u64 power_left(const CommonFactor *f, u64 steps, u64 part, u64 p) {
    u64 times = f->times;
    for (int i = 0; i < f->exceptions; i++)
        if (f->prime[i] == p)
            times = f->times_for[i];
    return times * (common_factor_power(steps, p) - steps / part * common_factor_power(part, p));
}

typedef struct {
    u64 *words;
    size_t count;
} Words;

/* Gather the odd primes of the divisor into words, and return how many. With null for `words`, it
 * only counts them. A prime past steps / 2 does not divide g(steps). */
static size_t gather(const CommonFactor *f, u64 steps, u64 part, const char *is_left_out,
                     u64 *words) {
    size_t count = 0;
    u64 word = 1;
    for (u64 p = 3; p <= steps / 2; p += 2)
        for (u64 times = is_left_out[p / 2] ? 0 : power_left(f, steps, part, p); times; times--) {
            if ((u128)word * p >> 64) {
                if (words)
                    words[count] = word;
                count++;
                word = 1;
            }
            word *= p;
        }
    if (words)
        words[count] = word;
    return count + 1;
}

static void multiply_words(Workspace *w, void *context, u64 index, u64 end, void *node) {
    const Words *all = context;
    Number x = {workspace_take_limbs(w, LEAF_WORDS + 1), 1, 1};
    x.limbs[0] = 1;
    for (size_t i = index * LEAF_WORDS; i < min_size(end * LEAF_WORDS, all->count); i++)
        number_scale(&x, all->words[i]);
    *(Number *)node = x;
}

static void multiply_numbers(Workspace *w, char *mark, void *left, const void *right) {
    Number *x = left;
    *x = product_of(w, *x, *(const Number *)right);
    numbers_compact(w, mark, &x, 1);
}

Divisor common_factor_divisor(Workspace *w, const CommonFactor *f, u64 steps, u64 part,
                              size_t longest, size_t wraps_at) {
    char *const high = w->high;
    /* Eratosthenes' sieve of the odd numbers. The segmented one would take more room than a short
     * block does. */
    char *is_left_out = memset(workspace_take_high(w, steps / 4 + 1), 0, steps / 4 + 1);
    for (u64 p = 3; p * p <= steps / 2; p += 2)
        for (u64 multiple = p * p; multiple <= steps / 2; multiple += 2 * p)
            is_left_out[multiple / 2] = 1;

    /* The primes of 2^(64 wraps_at) - 1 are those of some Fermat numbers. Past 3, 5 and 17, each is
     * 1 modulo 128. */
    for (u64 p = 3; wraps_at && p <= steps / 2; p = p < 129 ? 2 * p - 1 : p + 128) {
        const Modulus d = modulus_of(p);
        is_left_out[p / 2] |= pow_mod(2, 64 * wraps_at, &d) == 1;
    }

    Words all = {NULL, gather(f, steps, part, is_left_out, NULL)};
    all.words = workspace_take_high(w, 8 * all.count);
    gather(f, steps, part, is_left_out, all.words);
    const Tree tree = {1, multiply_words, multiply_numbers, &all};
    Number odd;
    tree_build(w, &tree, 0, ceil_div(all.count, LEAF_WORDS), &odd);
    workspace_release_high(w, high);
    return divisor_of(w, odd, power_left(f, steps, part, 2), longest, wraps_at);
}
