/* Binary splitting of a range of k in Gourdon's correction, without the state at its start.
 *
 * Write C for binom(N, lo), and S for the sum of the binomials before it. A range lo <= k < hi has
 *
 *     a block (A, B, T):  at hi, C has become C A / B, and S has become S + C T / B;
 *     and (Q, U, V):      the range's share of the correction is S U / Q + C V / (Q B), modulo 1.
 *
 * For a long window, K / Q is the part of the share that needs neither C nor S. Otherwise K is 0.
 *
 * Joining two ranges takes only products. docs/theorem-2.md has the formulas. */
#ifndef PINTH_THEOREM2_NODE_H
#define PINTH_THEOREM2_NODE_H

#include "trees/block.h"
#include "trees/fractions.h"

typedef struct {
    Block block;
    Number Q, U, V, K;
} ChunkNode;

Join node_join;

/* The limbs of the longest of Q, U and K. */
static inline size_t node_fraction_size(const ChunkNode *x) {
    return max_size(max_size(x->Q.size, x->U.size), x->K.size);
}

/* Set Q to the denominator, and U, V and K to the numerators. */
static inline void node_set_fractions(ChunkNode *x, const Fractions *sums) {
    x->Q = sums->denominator;
    x->U = sums->numerators[0];
    x->V = sums->numerators[1];
    x->K = sums->numerators[2];
}

static inline void node_compact(Workspace *w, char *mark, ChunkNode *x) {
    tree_compact_node(w, mark, x, NUMBERS_IN(ChunkNode));
}

#endif
