#include "trees/fractions.h"

static size_t longest_of(const Fractions *x) {
    size_t longest = x->denominator.size;
    for (int i = 0; i < MOST_NUMERATORS; i++)
        longest = max_size(longest, x->numerators[i].size);
    return longest;
}

/* The first numerator is always multiplied, so that its residue is checked even if it is 0. */
static int is_used(const Fractions *left, const Fractions *right, int i) {
    return i == 0 || left->numerators[i].size || right->numerators[i].size;
}

/* n1 / d1 + n2 / d2 = (n1 d2 + n2 d1) / (d1 d2) */
void fractions_add(Workspace *w, Fractions *left, const Fractions *right) {
    char *const high = w->high;
    const size_t first = longest_of(left);
    const size_t second = longest_of(right);
    int results = 1;
    for (int i = 0; i < MOST_NUMERATORS; i++)
        results += is_used(left, right, i);
    const Shape shape =
        product_shape_to_hold(w, first + second, min_size(first, second), 2, results);
    Operand d1 = operand_held(w, shape, left->denominator);
    Operand d2 = operand_held(w, shape, right->denominator);
    for (int i = 0; i < MOST_NUMERATORS; i++)
        if (is_used(left, right, i))
            left->numerators[i] =
                product_combination(w, shape, &d2, left->numerators[i], &d1, right->numerators[i]);
    left->denominator = product_of_operands(w, shape, &d1, &d2);
    workspace_release_high(w, high);
}

void fractions_join(Workspace *w, char *mark, void *left, const void *right) {
    fractions_add(w, left, right);
    tree_compact_node(w, mark, left, NUMBERS_IN(Fractions));
}
