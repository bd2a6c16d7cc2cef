/* Binary splitting: a tree of products over a range of leaves, on the whole team.
 *
 * Where there is room, the halves of a range are built side by side, each by half the threads. All
 * of them then share the products of its join. */
#ifndef PINTH_SPLITTING_H
#define PINTH_SPLITTING_H

#include "products/product.h"

/* A range of a series is a block: its ratios multiply to A / B, and its terms add up to T / B. A
 * range of fractions has up to three sums, U / Q, V / Q and K / Q. Numbers that a tree does not use
 * are zero. */
typedef struct {
    Number A, B, T, Q, U, V, K;
} Node;

/* Each sets `left` to the two together. They are all that lies on the low stack past `mark`, and
 * the result takes their place. */
typedef void Join(Workspace *, char *mark, Node *left, const Node *right);

Join join_blocks, join_fractions;

/* The latter, with the operands left where they are. */
void add_fractions(Workspace *, Node *left, const Node *right);

static inline void keep_node(Workspace *w, char *mark, Node *x) {
    keep(w, mark, (Number *[]){&x->A, &x->B, &x->T, &x->Q, &x->U, &x->V, &x->K}, 7);
}

static inline size_t block_size(const Node *x) {
    return larger(larger(x->A.size, x->B.size), x->T.size);
}

static inline size_t fraction_size(const Node *x) {
    return larger(larger(x->Q.size, x->U.size), x->K.size);
}

typedef struct {
    /* The node of the leaves lo <= i < hi: of one, or on a single thread, of up to `together`. */
    Node (*leaves)(Workspace *, void *context, u64 lo, u64 hi);
    Join *join;
    void *context;
    u64 together;
    /* Building takes `scratch` bytes for each thread, and `each` for each leaf. Without that, one
     * thread makes the leaves in order. */
    size_t scratch, each;
} Tree;

Node split(Workspace *, const Tree *, u64 lo, u64 hi);

#endif
