#include "correction/easy.h"

#include <stdlib.h>

typedef struct {
    EasyPrime *easy;
    size_t count, room;
} List;

/* What does not fit is only counted. */
static void append(List *list, u64 N, u64 term, u64 p) {
    if (list->count < list->room)
        list->easy[list->count] = (EasyPrime){term < N / 2 ? term : N - 1 - term, p, 1, 1, term};
    list->count++;
}

static int by_k(const void *left, const void *right) {
    const EasyPrime *a = left;
    const EasyPrime *b = right;
    return a->k != b->k ? (a->k > b->k) - (a->k < b->k) : (a->p > b->p) - (a->p < b->p);
}

static int by_p(const void *left, const void *right) {
    const EasyPrime *a = left;
    const EasyPrime *b = right;
    return (a->p > b->p) - (a->p < b->p);
}

void easy_sort_into_bands(EasyPrime *easy, size_t count, size_t band) {
    if (count > band)
        qsort(easy, count, sizeof(EasyPrime), by_p);
    for (size_t i = 0; i < count && count > band; i += band)
        qsort(easy + i, count - i < band ? count - i : band, sizeof(EasyPrime), by_k);
    for (size_t i = count; i % GROUP; i++)
        easy[i] = easy[count - 1];
}

static u64 largest_modulus(const Correction *c) {
    return c->first + c->step * (c->N - 1);
}

size_t easy_scratch_bytes(const Correction *c, size_t steps) {
    return 2 * steps * sizeof(u64) + sieve_bytes(3, word_sqrt(largest_modulus(c)) + 1);
}

size_t easy_find(const Kernel *kernel, const Correction *c, u64 lo, u64 hi, EasyPrime *easy,
                 size_t room, void *scratch, const int *stop) {
    /* Terms lo .. hi - 1 and their mirror images have the same k. */
    const size_t length = hi - lo;
    const u64 start[2] = {lo, c->N - hi};
    const u64 largest = largest_modulus(c);
    const u64 root = word_sqrt(largest);
    u64 *smooth = scratch;
    List list = {easy, 0, room};
    for (size_t i = 0; i < 2 * length; i++)
        smooth[i] = 1;

    Sieve *primes = sieve_open(smooth + 2 * length, kernel, 3, root + 1, stop);
    for (u64 p; !flag_is_up(stop) && (p = sieve_next(primes));)
        for (int side = 0; side < 2; side++) {
            const u64 first = c->first + c->step * start[side];
            u64 i = correction_first_multiple(first, c->step, p);
            if (i < length && start[side] + i < p && !correction_is_hard(c, p))
                append(&list, c->N, start[side] + i, p);
            for (u64 q = p; i < length; i = correction_first_multiple(first, c->step, q *= p)) {
                for (; i < length; i += q)
                    smooth[side * length + i] *= p;
                if ((u128)q * p > largest)
                    break;
            }
        }
    const int sorted = !list.count;

    /* What is left of a modulus is 1 or a prime past the root, which cannot be hard. */
    for (size_t i = 0; i < length; i++)
        for (int side = 0; side < 2; side++) {
            const size_t at = side ? length - 1 - i : i;
            const u64 term = start[side] + at;
            const u64 m = c->first + c->step * term;
            const u64 p = word_quotient(m >> __builtin_ctzll(m), smooth[side * length + at]);
            if (p > 1 && p > term)
                append(&list, c->N, term, p);
        }
    if (list.count + GROUP > room || !list.count)
        return list.count;
    if (!sorted)
        qsort(easy, list.count, sizeof(EasyPrime), by_k);
    for (int i = 0; i < GROUP; i++)
        easy[list.count + i] = easy[list.count - 1];
    return list.count;
}
