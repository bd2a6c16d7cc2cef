/* Binary splitting of a range of k in Gourdon's correction, without the state at its start.
 *
 * Write C for binom(N, lo) and S for the sum of the binomials before it. A range lo <= k < hi is
 *
 *     a block (A, B, T):  C becomes C A / B at hi, and S becomes S + C T / B;
 *     and (Q, U, V):      its share of the correction is S U / Q + C V / (Q B), modulo 1.
 *
 * Only products are needed to join two ranges. See docs/theorem-2.md. */
#ifndef PINTH_NODE_H
#define PINTH_NODE_H

#include "products/product.h"

typedef struct {
    Number A, B, T, Q, U, V;
} Node;

/* Each sets `left` to the two together. They are all that lies on the low stack past `mark`, and
 * the result takes their place. */
typedef void Join(Workspace *, char *mark, Node *left, const Node *right);

Join join_blocks;    /* A, B and T alone */
Join join_fractions; /* the sums U / Q and V / Q alone */
Join join_nodes;

static inline void keep_node(Workspace *w, char *mark, Node *x) {
    keep(w, mark, (Number *[]){&x->A, &x->B, &x->T, &x->Q, &x->U, &x->V}, 6);
}

static inline size_t block_size(const Node *x) {
    return larger(larger(x->A.size, x->B.size), x->T.size);
}

/* The join of leaf(context, i) over lo <= i < hi, which are made in order. */
typedef Node Leaf(Workspace *, void *context, u64 index);
Node split(Workspace *, u64 lo, u64 hi, Leaf *, void *context, Join *);

#endif
