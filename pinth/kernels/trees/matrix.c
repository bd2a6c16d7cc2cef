#include "trees/matrix.h"

/* Each row of the left matrix meets each column of the right one. That takes 12 transforms. */
void matrix_join(Workspace *w, char *mark, void *left, const void *right) {
    Operand rows[4];
    Operand columns[4];
    for (int i = 0; i < 4; i++) {
        rows[i] = operand_once(((const Number *)left)[i]);
        columns[i] = operand_once(((const Number *)right)[i]);
    }
    const ProductSum entries[4] = {
        {2, {rows + 0, columns + 0, rows + 1, columns + 2}},
        {2, {rows + 0, columns + 1, rows + 1, columns + 3}},
        {2, {rows + 2, columns + 0, rows + 3, columns + 2}},
        {2, {rows + 2, columns + 1, rows + 3, columns + 3}},
    };
    product_sums(w, (Shape){0}, 4, entries, left);
    tree_compact_node(w, mark, left, NUMBERS_IN(Matrix));
}
