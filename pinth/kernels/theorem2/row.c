#include "theorem2/row.h"

#include "correction/short_block.h"

RowSteps row_steps_for(Workspace *w, u64 N, u64 lo, u64 hi) {
    RowSteps s = {.N = N, .lo = lo, .hi = hi};
    if (hi - lo < LEAF_STEPS)
        return s;
    /* A step multiplies none of the three by more than N + 1. */
    const size_t longest = (size_t)bit_length(N + 1) * LEAF_STEPS / 64 + 1;
    s.common = common_factor_divisor(w, &(CommonFactor){1}, LEAF_STEPS, BLOCK_STEPS, longest, 0);
    return s;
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
    if (hi - lo == LEAF_STEPS) {
        divisor_divide(w, &s->common, (Number *)&block, NUMBERS_IN(Block));
        block_compact(w, mark, &block);
    }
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
