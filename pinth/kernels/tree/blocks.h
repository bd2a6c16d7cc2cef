/* The block (A, B, T) of a range of steps, leaf by leaf. */
#ifndef PINTH_BLOCKS_H
#define PINTH_BLOCKS_H

#include "products/splitting.h"

enum { LEAF_BLOCKS = 16, LEAF_STEPS = LEAF_BLOCKS * BLOCK_STEPS };

_Static_assert((int)LEAF_BLOCKS <= RUN_BLOCKS, "a leaf's blocks are one run");

/* The steps lo < j <= hi, for hi <= N < 2^47. A full leaf's block is divided by odd 2^twos. */
typedef struct {
    u64 N, lo, hi, twos;
    Number odd, inverse;
} Steps;

/* Its two numbers go on the low stack. */
Steps steps_for(Workspace *, u64 N, u64 lo, u64 hi);

static inline u64 leaves_in(const Steps *s) {
    return (s->hi - s->lo + LEAF_STEPS - 1) / LEAF_STEPS;
}

/* About the length of a full leaf's A, B or T. */
static inline size_t leaf_bytes(u64 N) {
    return larger((size_t)bit_length(N), 12) * LEAF_STEPS / 8 - LEAF_STEPS;
}

/* The block of the leaf that starts at `lo`. Its parts are left in `blocks`, for the lanes. */
Node leaf_block(Workspace *, const Steps *, u64 lo, Block blocks[LEAF_BLOCKS]);

/* The whole block, with nothing else on the stack. */
Node block_of(Workspace *, u64 N, u64 lo, u64 hi);

#endif
