#include "theorem2/row.h"

#include "correction/short_block.h"
#include "numbers/hensel.h"
#include "primes/sieve.h"

RowSteps row_steps_for(Workspace *w, u64 N, u64 lo, u64 hi) {
    RowSteps s = {.N = N, .lo = lo, .hi = hi};
    if (hi - lo < LEAF_STEPS)
        return s;
    /* The common factor of a leaf, over those that its short blocks have lost already. It divides
     * LEAF_STEPS!, so it has under 16 bits for each step. */
    u64 *odd = workspace_take_limbs(w, LEAF_STEPS / 4);
    u64 word = 1;
    size_t size = 1;
    odd[0] = 1;
    s.twos = short_block_common_power(LEAF_STEPS, 2) -
             LEAF_BLOCKS * short_block_common_power(BLOCK_STEPS, 2);
    char *const high = w->high;
    Sieve *primes = sieve_open(workspace_take_high(w, sieve_bytes(3, LEAF_STEPS)), w->kernel, 3,
                               LEAF_STEPS, w->stop);
    for (u64 p; (p = sieve_next(primes));) {
        u64 times = short_block_common_power(LEAF_STEPS, p) -
                    LEAF_BLOCKS * short_block_common_power(BLOCK_STEPS, p);
        for (; times; times--, word *= p)
            if (word > UINT64_MAX / LEAF_STEPS) {
                size = limbs_scale(odd, size, word);
                word = 1;
            }
    }
    workspace_release_high(w, high);
    workspace_poll(w);
    s.odd = number_from_limbs(w, odd, limbs_scale(odd, size, word));
    /* A step multiplies none of the three by more than N + 1. */
    s.inverse = sum_trimmed(
        hensel_inverse(w, s.odd, (size_t)bit_length(N + 1) * LEAF_STEPS / 64 + 1, (Sum){0}));
    return s;
}

/* An exact quotient is the lower part of a product with the inverse. */
static void remove_common(Workspace *w, const RowSteps *s, char *mark, Block *block) {
    Number *const parts[3] = {&block->A, &block->B, &block->T};
    Number low[3];
    size_t size[3];
    size_t longest = 0;
    for (int i = 0; i < 3; i++) {
        number_shift(w, parts[i], 0, s->twos);
        size[i] = parts[i]->size - s->odd.size + 1;
        longest = max_size(longest, size[i]);
        low[i] = number_low(w, *parts[i], size[i]);
    }
    product_with_each(w, low, 3, number_low(w, s->inverse, longest));
    for (int i = 0; i < 3; i++) {
        const Number quotient = number_low(w, low[i], size[i]);
        if (residue_times(quotient.residue, s->odd.residue) != parts[i]->residue)
            workspace_fail(w, WRONG_PRODUCT);
        *parts[i] = quotient;
    }
    block_compact(w, mark, block);
}

static void copy_short_block(Workspace *w, void *blocks, u64 index, u64 end, void *node) {
    (void)end;
    const ShortBlock *from = (const ShortBlock *)blocks + index;
    Block *block = node;
    block->A = number_copy(w, from->A, from->size);
    block->B = number_copy(w, from->B, from->size);
    block->T = number_copy(w, from->T, from->size);
}

Block row_leaf_block(Workspace *w, const RowSteps *s, u64 lo, ShortBlock blocks[LEAF_BLOCKS]) {
    workspace_poll(w);
    char *const mark = w->low;
    const u64 hi = min_size(lo + LEAF_STEPS, s->hi);
    u64 count = 0;
    for (u64 at = lo; at < hi; at += BLOCK_STEPS)
        short_block_build(blocks + count++, s->N, at, min_size(at + BLOCK_STEPS, hi));
    const Tree tree = {NUMBERS_IN(Block), copy_short_block, block_join, blocks};
    Block block;
    tree_build(w, &tree, 0, count, &block);
    if (hi - lo == LEAF_STEPS)
        remove_common(w, s, mark, &block);
    return block;
}

static void make_leaf(Workspace *w, void *context, u64 index, u64 end, void *node) {
    (void)end;
    const RowSteps *s = context;
    char *const high = w->high;
    ShortBlock *blocks = workspace_take_high(w, LEAF_BLOCKS * sizeof(ShortBlock));
    *(Block *)node = row_leaf_block(w, s, s->lo + index * LEAF_STEPS, blocks);
    workspace_release_high(w, high);
}

Block row_block(Workspace *w, u64 N, u64 lo, u64 hi) {
    enum {
        LEAF_ROOM = 256 << 10, /* bytes for a leaf's short blocks, and for their joins */
        JOIN_COPIES = 16,      /* of a block's length, for its last join */
    };

    char *const mark = w->low;
    RowSteps s = row_steps_for(w, N, lo, hi);
    const Tree tree = {
        .numbers = NUMBERS_IN(Block),
        .make_leaves = make_leaf,
        .join = block_join,
        .context = &s,
        .room_per_thread = LEAF_ROOM,
        .room_per_leaf = JOIN_COPIES * row_leaf_bytes(N),
    };
    Block block;
    tree_build(w, &tree, 0, row_leaves(&s), &block);
    block_compact(w, mark, &block);
    return block;
}
