#include "trees/block.h"

void block_join(Workspace *w, char *mark, void *left_node, const void *right_node) {
    Block *left = left_node;
    const Block *right = right_node;
    char *const high = w->high;
    const size_t first = block_size(left);
    const size_t second = block_size(right);
    /* In some series A is 1 or short, and is then not worth holding in the shape of the others. */
    const int short_A = 8 * left->A.size < first;
    const int operands = short_A ? 1 : 2;
    const int results = short_A ? 5 : 3;
    const Shape shape =
        product_shape_to_hold(w, first + second, min_size(first, second), operands, results);
    Operand B2 = operand_held(w, shape, right->B);
    if (short_A) {
        const Number own = product_with(w, shape, &B2, left->T);
        left->T = number_add(w, own, product_of(w, left->A, right->T));
        left->A = product_of(w, left->A, right->A);
    } else {
        Operand A1 = operand_held(w, shape, left->A);
        left->T = product_combination(w, shape, &B2, left->T, &A1, right->T);
        left->A = product_with(w, shape, &A1, right->A);
    }
    left->B = product_with(w, shape, &B2, left->B);
    workspace_release_high(w, high);
    block_compact(w, mark, left);
}
