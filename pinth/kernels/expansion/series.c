#include "expansion/series.h"

#include "trees/block.h"

/* The value at k, as a product of as few words as will do. Returns how many. */
static int words_at(const Factors *f, u64 k, u64 *words) {
    int count = 0;
    for (int i = 0; i < f->count; i++) {
        const u64 factor = (u64)(f->slope[i] * (int64_t)k + f->offset[i]);
        u64 both;
        if (count && !__builtin_mul_overflow(words[count - 1], factor, &both))
            words[count - 1] = both;
        else
            words[count++] = factor;
    }
    return count;
}

static void scale(Number *x, const u64 *words, int count) {
    for (int i = 0; i < count; i++)
        number_scale(x, words[i]);
}

/* T = a B +- T. It is positive, so it does not matter that it wraps on the way. */
static void add_term(Number *T, u128 a, Number B, int alternating) {
    const size_t size = max_size(T->size, B.size + 2) + 1;
    for (size_t i = T->size; i < size; i++)
        T->limbs[i] = 0;
    if (alternating) {
        for (size_t i = 0; i < size; i++)
            T->limbs[i] = ~T->limbs[i];
        limbs_add_word(T->limbs, size, 1);
        T->residue = residue_minus(0, T->residue);
    }
    for (size_t at = 0; a; at++, a >>= 64) {
        const u64 carry = mpn.addmul_1(T->limbs + at, B.limbs, (long)B.size, (u64)a);
        limbs_add_word(T->limbs + at + B.size, size - at - B.size, carry);
        const u64 added = residue_times(B.residue, (u64)a);
        T->residue = residue_plus(T->residue, at ? residue_moved(added, 1) : added);
    }
    T->size = limbs_significant(T->limbs, size);
}

static size_t bits_at(const Factors *f, u64 k) {
    size_t bits = 0;
    for (int i = 0; i < f->count; i++)
        bits += (size_t)bit_length((u64)(f->slope[i] * (int64_t)k + f->offset[i]));
    return bits;
}

/* The bits that a term up to number k adds to A or B, at the most. */
static size_t step_bits(const Series *s, u64 k) {
    return max_size(bits_at(&s->p, k), bits_at(&s->q, k));
}

/* A leaf takes its terms from the last to the first. Its residues are worked out word by word
 * beside its limbs, so the running check covers the leaves' products too. */
static void make_leaf(Workspace *w, void *series, u64 lo, u64 hi, void *node) {
    const Series *s = series;
    char *const mark = w->low;
    /* T is under hi - lo times a(hi) times the larger of A and B, and add_term needs 3 limbs more.
     */
    const size_t limbs = (hi - lo) * step_bits(s, hi) / 64 + 8;
    Block x = {{workspace_take_limbs(w, limbs), 1, 1}, {workspace_take_limbs(w, limbs), 1, 1}};
    x.T.limbs = workspace_take_limbs(w, limbs);
    x.A.limbs[0] = x.B.limbs[0] = 1;
    for (u64 k = hi; k-- > lo;) {
        u64 p[MOST_FACTORS], q[MOST_FACTORS];
        const int count = words_at(&s->p, k + 1, p);
        scale(&x.A, p, count);
        scale(&x.T, p, count);
        scale(&x.B, q, words_at(&s->q, k + 1, q));
        add_term(&x.T, ((u128)s->a[2] * k + s->a[1]) * k + s->a[0], x.B, s->alternating);
    }
    block_compact(w, mark, &x);
    *(Block *)node = x;
}

Tail series_tail_beyond(Workspace *w, ptrdiff_t bits) {
    return (Tail){ratio_zero(w), bits};
}

/* The old error is multiplied by A / B. A ratio is under 2^(1 + the difference of the two's bits),
 * and one more bit covers the ratio as it was before the cut. */
void series_extend_tail(Workspace *w, Tail *t, const Series *s, const Tiers *tiers, u64 lo, u64 hi,
                        size_t limbs) {
    const Recurrence recurrence = {
        .numbers = NUMBERS_IN(Block),
        .make_leaf = make_leaf,
        .join = block_join,
        .context = (void *)s,
        .step_bits = step_bits(s, hi),
        .copies = 14,
    };
    Block block;
    recurrence_block(w, &recurrence, tiers, lo, hi, &block);
    const ptrdiff_t carried = t->error + number_bits(block.A) - number_bits(block.B) + 1;
    number_check(w, block.A);
    number_check(w, block.B);
    ratio_apply(w, &t->ratio, (Matrix){.a = block.A, .b = block.T, .d = block.B}, limbs);
    const ptrdiff_t ratio_bits = number_bits(t->ratio.x) - number_bits(t->ratio.y) + 2;
    const ptrdiff_t own = (ratio_bits > 1 ? ratio_bits : 1) - 64 * (ptrdiff_t)limbs;
    t->error = (carried > own ? carried : own) + 1;
}
