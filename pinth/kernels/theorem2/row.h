/* The block (A, B, T) of a range of steps along row N of the binomials, built leaf by leaf. */
#ifndef PINTH_THEOREM2_ROW_H
#define PINTH_THEOREM2_ROW_H

#include "correction/routines.h"
#include "trees/block.h"
#include "trees/common_factor.h"

enum { LEAF_BLOCKS = 16, LEAF_STEPS = LEAF_BLOCKS * BLOCK_STEPS };

_Static_assert((int)LEAF_BLOCKS <= RUN_BLOCKS, "a leaf's blocks are one run");

/* The steps lo < j <= hi, for hi <= N < 2^47. */
typedef struct {
    u64 N, lo, hi;
    Divisor
        common; /* the common factor of a full leaf, over those that its short blocks have lost */
} RowSteps;

/* The divisor goes on the low stack. */
RowSteps row_steps_for(Workspace *, u64 N, u64 lo, u64 hi);

static inline u64 row_leaves(const RowSteps *s) {
    return (s->hi - s->lo + LEAF_STEPS - 1) / LEAF_STEPS;
}

/* About the bytes of a full leaf's A, B or T. */
static inline size_t row_leaf_bytes(u64 N) {
    return max_size((size_t)bit_length(N), 12) * LEAF_STEPS / 8 - LEAF_STEPS;
}

/* The block of the leaf that starts at `lo`. Its short blocks are left in `blocks`, for the lanes.
 */
Block row_leaf_block(Workspace *, const RowSteps *, u64 lo, ShortBlock blocks[LEAF_BLOCKS]);

/* The block of the whole range. It is all that this leaves on the stack. */
Block row_block(Workspace *, u64 N, u64 lo, u64 hi);

#endif
