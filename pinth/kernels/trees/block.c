#include "trees/block.h"

/* A may be much shorter than B and T, and is then not worth a place in their shape. */
void block_join(Workspace *w, char *mark, void *left_node, const void *right_node) {
    Block *left = left_node;
    const Block *right = right_node;
    const size_t limbs = block_size(left) + block_size(right);
    const int A_is_short = 3 * (left->A.size + right->A.size) < 2 * limbs;
    const int A_is_tiny = A_is_short && 16 * left->A.size < limbs;
    Operand A1 = operand_once(left->A);
    Operand B1 = operand_once(left->B);
    Operand T1 = operand_once(left->T);
    Operand A2 = operand_once(right->A);
    Operand B2 = operand_once(right->B);
    Operand T2 = operand_once(right->T);
    if (A_is_short)
        left->A = product_of(w, A1.number, A2.number);
    const ProductSum sums[3] = {
        {1, {&B1, &B2}},
        {A_is_tiny ? 1 : 2, {&T1, &B2, &A1, &T2}},
        {1, {&A1, &A2}},
    };
    Number results[3];
    product_sums(w, (Shape){0}, A_is_short ? 2 : 3, sums, results);
    left->B = results[0];
    left->T = results[1];
    if (!A_is_short)
        left->A = results[2];
    if (A_is_tiny) {
        Sum T = sum_widened(w, left->T, limbs + 1);
        product_add_to(w, &T, 0, A1.number, T2.number, 1);
        left->T = sum_trimmed(T);
    }
    block_compact(w, mark, left);
}
