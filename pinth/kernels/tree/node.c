#include "tree/node.h"

/* V = V1 (Q2 B2) + V2 (A1 Q1) + (T1 Q1) (U2 B2). The four short products share the transforms of
 * the other five numbers: 19 transforms in all, and then 7 of twice the length. */
static void join_alike(Workspace *w, char *mark, Shape shape, Node *left, const Node *right) {
    char *const high = w->high;
    Factor B2 = held(w, shape, right->B);
    Factor Q1 = held(w, shape, left->Q);
    Factor x = held(w, shape, right->Q);
    Factor y = held(w, shape, right->U);
    Number pairs[6] = {left->V, product(w, shape, &x, &B2), right->V};
    pairs[5] = product(w, shape, &y, &B2);
    left->Q = product(w, shape, &Q1, &x);
    left->U = sum_of_products(w, shape, 2, (Factor *[]){(Factor[]){once(left->U)}, &x, &y, &Q1});
    if (left->K.size || right->K.size)
        left->K = combine(w, shape, &x, left->K, &Q1, right->K);

    hold_instead(&x, left->A);
    hold_instead(&y, left->T);
    pairs[3] = product(w, shape, &x, &Q1);
    pairs[4] = product(w, shape, &y, &Q1);
    left->T = sum_of_products(w, shape, 2, (Factor *[]){(Factor[]){once(right->T)}, &x, &y, &B2});
    left->A = times(w, shape, &x, right->A);
    left->B = times(w, shape, &B2, left->B);
    release_high(w, high);
    if (16 * points_bytes(shape, 1) + 4096 > room_in(w))
        keep(w, mark,
             (Number *[]){&left->A, &left->B, &left->T, &left->Q, &left->U, &left->K, pairs,
                          pairs + 1, pairs + 2, pairs + 3, pairs + 4, pairs + 5},
             12);
    left->V = sum_of_pairs(w, 3, pairs);
}

/* V = (V1 B2) Q2 + (A1 V2 + (T1 B2) U2) Q1, which adds like U. It is the faster where Q is over 1.5
 * times as long as the block, and it takes less room. */
static void join_unlike(Workspace *w, char *mark, Node *left, Node right) {
    char *const high = w->high;
    const size_t first = block_size(left);
    const size_t second = block_size(&right);
    const Shape shape = shape_to_hold(w, first + second, smaller(first, second), 2, 5);
    Factor A1 = held(w, shape, left->A);
    Factor B2 = held(w, shape, right.B);
    Number first_A = left->A;
    Number TB = times(w, shape, &B2, left->T);
    left->T = sum_of(w, TB, times(w, shape, &A1, right.T));
    left->A = times(w, shape, &A1, right.A);
    left->B = times(w, shape, &B2, left->B);
    release_high(w, high);

    Number *live[] = {&left->A, &left->B, &left->T, &left->Q, &left->U, &left->V, &left->K,
                      &right.Q, &right.U, &right.V, &right.K, &right.B, &first_A, &TB};
    keep(w, mark, live, 14);
    left->V = multiply(w, left->V, right.B);
    right.V = sum_of_pairs(w, 2, (Number[]){first_A, right.V, TB, right.U});
    keep(w, mark, live, 11);
    add_fractions(w, left, &right);
}

void join_nodes(Workspace *w, char *mark, Node *left, const Node *right) {
    const size_t longest = larger(larger(block_size(left), fraction_size(left)),
                                  larger(block_size(right), fraction_size(right)));
    const Shape shape =
        shape_to_hold(w, 2 * longest, longest, 4, 9 + (left->K.size || right->K.size));
    if (2 * left->Q.size > 3 * block_size(left) || !shape.length)
        join_unlike(w, mark, left, *right);
    else
        join_alike(w, mark, shape, left, right);
    keep_node(w, mark, left);
}
