#include "tree/blocks.h"

#include "correction/limbs.h"
#include "primes/sieve.h"
#include "products/division.h"

Steps steps_for(Workspace *w, u64 N, u64 lo, u64 hi) {
    Steps s = {.N = N, .lo = lo, .hi = hi};
    if (hi - lo < LEAF_STEPS)
        return s;
    /* What the leaf can lose, less what its parts have lost: a divisor of LEAF_STEPS!, so under 16
     * bits for each step. */
    u64 *odd = take_limbs(w, LEAF_STEPS / 4);
    u64 word = 1;
    size_t size = 1;
    odd[0] = 1;
    s.twos = common_power(LEAF_STEPS, 2) - LEAF_BLOCKS * common_power(BLOCK_STEPS, 2);
    char *const high = w->high;
    Sieve *primes =
        sieve_open(take_high(w, sieve_bytes(3, LEAF_STEPS)), w->kernel, 3, LEAF_STEPS, w->stop);
    for (u64 p; (p = sieve_next(primes));) {
        u64 times = common_power(LEAF_STEPS, p) - LEAF_BLOCKS * common_power(BLOCK_STEPS, p);
        for (; times; times--, word *= p)
            if (word > UINT64_MAX / LEAF_STEPS) {
                size = scale_limbs(odd, size, word);
                word = 1;
            }
    }
    release_high(w, high);
    poll_stop(w);
    s.odd = view(w, odd, scale_limbs(odd, size, word));
    /* A step multiplies none of the three by more than N + 1. */
    s.inverse =
        trimmed(inverse_of(w, s.odd, (size_t)bit_length(N + 1) * LEAF_STEPS / 64 + 1, (Sum){0}));
    return s;
}

/* An exact quotient is the lower part of a product with the inverse. */
static void remove_common(Workspace *w, const Steps *s, char *mark, Node *block) {
    Number *const parts[3] = {&block->A, &block->B, &block->T};
    Number low[3];
    size_t size[3];
    size_t longest = 0;
    for (int i = 0; i < 3; i++) {
        shift(w, parts[i], 0, s->twos);
        size[i] = parts[i]->size - s->odd.size + 1;
        longest = larger(longest, size[i]);
        low[i] = low_part(w, *parts[i], size[i]);
    }
    multiply_each(w, low, 3, low_part(w, s->inverse, longest));
    for (int i = 0; i < 3; i++) {
        const Number quotient = low_part(w, low[i], size[i]);
        if (residue_times(quotient.residue, s->odd.residue) != parts[i]->residue)
            fail(w, WRONG_PRODUCT);
        *parts[i] = quotient;
    }
    keep(w, mark, (Number *[]){parts[0], parts[1], parts[2]}, 3);
}

static Node part_of_leaf(Workspace *w, void *blocks, u64 index, u64 end) {
    (void)end;
    const Block *b = (const Block *)blocks + index;
    Node x = {.A = copy_of(w, b->A, b->size)};
    x.B = copy_of(w, b->B, b->size);
    x.T = copy_of(w, b->T, b->size);
    return x;
}

Node leaf_block(Workspace *w, const Steps *s, u64 lo, Block blocks[LEAF_BLOCKS]) {
    poll_stop(w);
    char *const mark = w->low;
    const u64 hi = smaller(lo + LEAF_STEPS, s->hi);
    u64 count = 0;
    for (u64 at = lo; at < hi; at += BLOCK_STEPS)
        block_build(blocks + count++, s->N, at, smaller(at + BLOCK_STEPS, hi));
    Node block = split(w, &(Tree){part_of_leaf, join_blocks, blocks}, 0, count);
    if (hi - lo == LEAF_STEPS)
        remove_common(w, s, mark, &block);
    return block;
}

static Node block_leaf(Workspace *w, void *context, u64 index, u64 end) {
    (void)end;
    const Steps *s = context;
    char *const high = w->high;
    Block *blocks = take_high(w, LEAF_BLOCKS * sizeof(Block));
    const Node block = leaf_block(w, s, s->lo + index * LEAF_STEPS, blocks);
    release_high(w, high);
    return block;
}

/* A leaf's blocks, and their joins before the common factor is out; and the top join's needs. */
enum { BLOCK_SCRATCH = 256 << 10, BLOCK_COPIES = 16 };

Node block_of(Workspace *w, u64 N, u64 lo, u64 hi) {
    char *const mark = w->low;
    Steps s = steps_for(w, N, lo, hi);
    const Tree tree = {block_leaf, join_blocks, &s, 1, BLOCK_SCRATCH, BLOCK_COPIES * leaf_bytes(N)};
    Node block = split(w, &tree, 0, leaves_in(&s));
    keep(w, mark, (Number *[]){&block.A, &block.B, &block.T}, 3);
    return block;
}
