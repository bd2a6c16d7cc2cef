#include "expansion/series.h"

#include "trees/block.h"

typedef struct {
    const Series *series;
    u64 lo, hi, leaf;
    size_t limbs; /* that a leaf's numbers can have */
} Range;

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
    for (int i = 0; i < count; i++) {
        x->size = limbs_scale(x->limbs, x->size, words[i]);
        x->residue = residue_times(x->residue, words[i]);
    }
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

/* A leaf takes its terms from the last to the first. Its residues are worked out word by word
 * beside its limbs, so the running check covers the leaves' products too. */
static void make_leaf(Workspace *w, void *context, u64 index, u64 end, void *node) {
    const Range *r = context;
    const Series *s = r->series;
    char *const mark = w->low;
    workspace_poll(w);
    Block x = {{workspace_take_limbs(w, r->limbs), 1, 1},
               {workspace_take_limbs(w, r->limbs), 1, 1}};
    x.T.limbs = workspace_take_limbs(w, r->limbs);
    x.A.limbs[0] = x.B.limbs[0] = 1;
    for (u64 k = min_size(r->lo + end * r->leaf, r->hi); k-- > r->lo + index * r->leaf;) {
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

static size_t bits_at(const Factors *f, u64 k) {
    size_t bits = 0;
    for (int i = 0; i < f->count; i++)
        bits += (size_t)bit_length((u64)(f->slope[i] * (int64_t)k + f->offset[i]));
    return bits;
}

static Block block_between(Workspace *w, const Series *s, u64 lo, u64 hi, u64 leaf) {
    enum { COPIES = 16 /* of a block's length, for its top join */, SCRATCH = 32 << 10 };

    /* T is under `leaf` times a(hi) times the larger of A and B, and add_term needs 3 limbs more.
     */
    const size_t bits = leaf * max_size(bits_at(&s->p, hi), bits_at(&s->q, hi));
    Range range = {s, lo, hi, leaf, bits / 64 + 8};
    const Tree tree = {
        .numbers = NUMBERS_IN(Block),
        .make_leaves = make_leaf,
        .join = block_join,
        .context = &range,
        .room_per_thread = SCRATCH,
        .room_per_leaf = COPIES * bits / 8 + 1,
    };
    Block block;
    tree_build(w, &tree, 0, ceil_div(hi - lo, leaf), &block);
    return block;
}

Tail series_tail_beyond(Workspace *w, ptrdiff_t bits) {
    char *const mark = w->low;
    return (Tail){real_of(w, 0, 0), real_of(w, 1, 0), bits, mark};
}

/* The old error is multiplied by A / B. x and y are each short by under R^-limbs, which moves their
 * ratio by under twice that. A ratio is under 2^(1 + the difference of the two's bits). */
void series_extend_tail(Workspace *w, Tail *t, const Series *s, u64 lo, u64 hi, u64 leaf,
                        size_t limbs) {
    const Block block = block_between(w, s, lo, hi, leaf);
    Real B = {block.B, 0};
    const Real A = {block.A, 0};
    const Real T = {block.T, 0};
    const ptrdiff_t carried = t->error + real_bits(A) - real_bits(B) + 1;
    number_check(w, A.m);
    number_check(w, B.m);
    t->x = real_sum(w, 2, (Real[]){T, t->y, A, t->x}, limbs);
    numbers_compact(w, t->mark, (Number *[]){&t->x.m, &t->y.m, &B.m}, 3);
    t->y = real_product(w, B, t->y, limbs);
    numbers_compact(w, t->mark, (Number *[]){&t->x.m, &t->y.m}, 2);
    const ptrdiff_t own = real_bits(t->x) - real_bits(t->y) + 2 - 64 * (ptrdiff_t)limbs;
    t->error = (carried > own ? carried : own) + 1;
}
