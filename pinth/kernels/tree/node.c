#include "tree/node.h"

static size_t fraction_size(const Node *x) { return larger(x->Q.size, x->U.size); }

/* For sums of two products of a number of the left, and one of the right. */
static Shape across(Workspace *w, size_t left, size_t right) {
    return shape_for(w, left + right, smaller(left, right), 2);
}

static Number times(Workspace *w, Shape shape, Factor *f, Number x) {
    return product(w, shape, f, (Factor[]){once(x)});
}

/* f x + g y */
static Number combine(Workspace *w, Shape shape, Factor *f, Number x, Factor *g, Number y) {
    Factor first = once(x), second = once(y);
    return sum_of_products(w, shape, 2, (Factor *[]){f, &first, g, &second});
}

void join_blocks(Workspace *w, char *mark, Node *left, const Node *right) {
    char *const high = w->high;
    const Shape shape = across(w, block_size(left), block_size(right));
    Factor A1 = held(w, shape, left->A), B2 = held(w, shape, right->B);
    left->T = combine(w, shape, &B2, left->T, &A1, right->T);
    left->A = times(w, shape, &A1, right->A);
    left->B = times(w, shape, &B2, left->B);
    release_high(w, high);
    keep(w, mark, (Number *[]){&left->A, &left->B, &left->T}, 3);
}

/* (U, Q, V) = (U1 Q2 + U2 Q1, Q1 Q2, V1 Q2 + V2 Q1) */
static void add_fractions(Workspace *w, Node *left, const Node *right) {
    char *const high = w->high;
    const Shape shape = across(w, larger(fraction_size(left), left->V.size),
                               larger(fraction_size(right), right->V.size));
    Factor Q1 = held(w, shape, left->Q), Q2 = held(w, shape, right->Q);
    left->U = combine(w, shape, &Q2, left->U, &Q1, right->U);
    left->V = combine(w, shape, &Q2, left->V, &Q1, right->V);
    left->Q = product(w, shape, &Q1, &Q2);
    release_high(w, high);
}

void join_fractions(Workspace *w, char *mark, Node *left, const Node *right) {
    add_fractions(w, left, right);
    keep(w, mark, (Number *[]){&left->Q, &left->U, &left->V}, 3);
}

/* V = V1 (Q2 B2) + V2 (A1 Q1) + (T1 Q1) (U2 B2). The four short products share the transforms of
 * the other five numbers: 19 transforms in all, and then 7 of twice the length. */
static void join_alike(Workspace *w, Node *left, const Node *right) {
    char *const high = w->high;
    const size_t first = larger(block_size(left), fraction_size(left));
    const size_t second = larger(block_size(right), fraction_size(right));
    const size_t longest = larger(first, second);
    const Shape shape = across(w, longest, longest);
    Factor B2 = held(w, shape, right->B), Q1 = held(w, shape, left->Q);
    Factor x = held(w, shape, right->Q), y = held(w, shape, right->U);
    Number pairs[6] = {left->V, product(w, shape, &x, &B2), right->V};
    pairs[5] = product(w, shape, &y, &B2);
    left->Q = product(w, shape, &Q1, &x);
    left->U = sum_of_products(w, shape, 2, (Factor *[]){(Factor[]){once(left->U)}, &x, &y, &Q1});

    hold_instead(&x, left->A), hold_instead(&y, left->T);
    pairs[3] = product(w, shape, &x, &Q1), pairs[4] = product(w, shape, &y, &Q1);
    left->T = sum_of_products(w, shape, 2, (Factor *[]){(Factor[]){once(right->T)}, &x, &y, &B2});
    left->A = times(w, shape, &x, right->A);
    left->B = times(w, shape, &B2, left->B);
    release_high(w, high);
    left->V = sum_of_pairs(w, 3, pairs);
}

/* V = (V1 B2) Q2 + (A1 V2 + (T1 B2) U2) Q1, which adds like U. It is the faster where Q is over 1.5
 * times as long as the block. */
static void join_unlike(Workspace *w, Node *left, const Node *right) {
    char *const high = w->high;
    const Shape shape = across(w, block_size(left), block_size(right));
    Factor A1 = held(w, shape, left->A), B2 = held(w, shape, right->B);
    Factor T1 = once(left->T);
    const Number TB = product(w, shape, &T1, &B2), AT = times(w, shape, &A1, right->T);
    const Number pairs[4] = {left->A, right->V, TB, right->U};
    left->T = sum_of(w, TB, AT);
    left->A = times(w, shape, &A1, right->A);
    left->B = times(w, shape, &B2, left->B);
    release_high(w, high);

    Node scaled = *right;
    scaled.V = sum_of_pairs(w, 2, pairs);
    left->V = multiply(w, left->V, right->B);
    add_fractions(w, left, &scaled);
}

void join_nodes(Workspace *w, char *mark, Node *left, const Node *right) {
    if (2 * left->Q.size > 3 * block_size(left))
        join_unlike(w, left, right);
    else
        join_alike(w, left, right);
    keep_node(w, mark, left);
}

Node split(Workspace *w, u64 lo, u64 hi, Leaf *leaf, void *context, Join *join) {
    if (hi - lo == 1) return leaf(w, context, lo);
    char *const mark = w->low;
    const u64 middle = hi - (hi - lo) / 2;
    Node left = split(w, lo, middle, leaf, context, join);
    const Node right = split(w, middle, hi, leaf, context, join);
    join(w, mark, &left, &right);
    return left;
}
