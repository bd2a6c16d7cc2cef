/* The node of a range of terms in a series whose ratios are rational. */
#ifndef PINTH_TREES_BLOCK_H
#define PINTH_TREES_BLOCK_H

#include "trees/tree.h"

/* The range's ratios multiply to A / B. Its terms add up to T / B times the ratios before it. */
typedef struct {
    Number A, B, T;
} Block;

/* A = A1 A2, B = B1 B2 and T = T1 B2 + A1 T2. */
Join block_join;

/* The limbs of its longest number. */
static inline size_t block_size(const Block *block) {
    return max_size(max_size(block->A.size, block->B.size), block->T.size);
}

static inline void block_compact(Workspace *w, char *mark, Block *block) {
    tree_compact_node(w, mark, block, NUMBERS_IN(Block));
}

#endif
