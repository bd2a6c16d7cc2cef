#include "theorem2/node.h"

/* For a Q that is about as long as the block: V = V1 (Q2 B2) + V2 (A1 Q1) + (T1 Q1) (U2 B2).
 *
 * The four short products in brackets share the transforms of the other five numbers. That makes 19
 * transforms in all, and then 7 of twice the length. */
static void join_alike(Workspace *w, char *mark, Shape shape, ChunkNode *left,
                       const ChunkNode *right) {
    Block *const block = &left->block;
    char *const high = w->high;
    Operand B2 = operand_held(w, shape, right->block.B);
    Operand Q1 = operand_held(w, shape, left->Q);
    Operand Q2 = operand_held(w, shape, right->Q);
    Operand U2 = operand_held(w, shape, right->U);
    Operand U1 = operand_once(left->U);
    Number Q2_B2 = product_of_operands(w, shape, &Q2, &B2);
    Number U2_B2 = product_of_operands(w, shape, &U2, &B2);
    left->Q = product_of_operands(w, shape, &Q1, &Q2);
    left->U = product_sum(w, shape, 2, (Operand *[]){&U1, &Q2, &U2, &Q1});
    if (left->K.size || right->K.size)
        left->K = product_combination(w, shape, &Q2, left->K, &Q1, right->K);

    /* A1 and T1 take over the room of the points of Q2 and U2. */
    Operand A1 = Q2;
    Operand T1 = U2;
    Operand T2 = operand_once(right->block.T);
    operand_replace(&A1, block->A);
    operand_replace(&T1, block->T);
    Number A1_Q1 = product_of_operands(w, shape, &A1, &Q1);
    Number T1_Q1 = product_of_operands(w, shape, &T1, &Q1);
    block->T = product_sum(w, shape, 2, (Operand *[]){&T2, &A1, &T1, &B2});
    block->A = product_with(w, shape, &A1, right->block.A);
    block->B = product_with(w, shape, &B2, block->B);
    workspace_release_high(w, high);

    Number V2 = right->V;
    const size_t room_for_V = 16 * convolution_points_bytes(shape, 1) + 4096;
    if (workspace_room(w) < room_for_V) {
        Number *live[] = {&block->A, &block->B, &block->T, &left->Q, &left->U, &left->V,
                          &left->K,  &V2,       &Q2_B2,    &U2_B2,   &A1_Q1,   &T1_Q1};
        numbers_compact(w, mark, live, 12);
    }
    left->V = product_sum_of_pairs(w, 3, (Number[]){left->V, Q2_B2, V2, A1_Q1, T1_Q1, U2_B2});
}

/* For a longer Q: V = (V1 B2) Q2 + (A1 V2 + (T1 B2) U2) Q1, which then adds like U.
 *
 * This is the faster way where Q is over 1.5 times as long as the block, and it takes less room. */
static void join_unlike(Workspace *w, char *mark, ChunkNode *left, ChunkNode right) {
    Block *const block = &left->block;
    char *const high = w->high;
    const size_t first = block_size(block);
    const size_t second = block_size(&right.block);
    const Shape shape = product_shape_to_hold(w, first + second, min_size(first, second), 2, 5);
    Number old_A = block->A;
    Operand A1 = operand_held(w, shape, block->A);
    Operand B2 = operand_held(w, shape, right.block.B);
    Number T1_B2 = product_with(w, shape, &B2, block->T);
    block->T = number_add(w, T1_B2, product_with(w, shape, &A1, right.block.T));
    block->A = product_with(w, shape, &A1, right.block.A);
    block->B = product_with(w, shape, &B2, block->B);
    workspace_release_high(w, high);

    /* The last three of these are needed only for V. */
    Number *live[] = {&block->A, &block->B, &block->T, &left->Q, &left->U,       &left->V, &left->K,
                      &right.Q,  &right.U,  &right.V,  &right.K, &right.block.B, &old_A,   &T1_B2};
    numbers_compact(w, mark, live, 14);
    left->V = product_of(w, left->V, right.block.B);
    right.V = product_sum_of_pairs(w, 2, (Number[]){old_A, right.V, T1_B2, right.U});
    numbers_compact(w, mark, live, 11);

    Fractions sums = {left->Q, {left->U, left->V, left->K}};
    fractions_add(w, &sums, &(Fractions){right.Q, {right.U, right.V, right.K}});
    node_set_fractions(left, &sums);
}

static size_t longest_but_V(const ChunkNode *x) {
    return max_size(block_size(&x->block), node_fraction_size(x));
}

void node_join(Workspace *w, char *mark, void *left_node, const void *right_node) {
    ChunkNode *left = left_node;
    const ChunkNode *right = right_node;
    const size_t longest = max_size(longest_but_V(left), longest_but_V(right));
    const int results = left->K.size || right->K.size ? 10 : 9;
    const Shape shape = product_shape_to_hold(w, 2 * longest, longest, 4, results);
    const int Q_is_longer = 2 * left->Q.size > 3 * block_size(&left->block);
    if (Q_is_longer || !shape.length)
        join_unlike(w, mark, left, *right);
    else
        join_alike(w, mark, shape, left, right);
    node_compact(w, mark, left);
}
