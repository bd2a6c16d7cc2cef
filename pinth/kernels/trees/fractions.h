/* The node of a range of fractions: a few sums that have one denominator. */
#ifndef PINTH_TREES_FRACTIONS_H
#define PINTH_TREES_FRACTIONS_H

#include "trees/tree.h"

enum { MOST_NUMERATORS = 3 };

/* Sum i is numerators[i] / denominator. A numerator that a tree does not use is 0. */
typedef struct {
    Number denominator;
    Number numerators[MOST_NUMERATORS];
} Fractions;

/* Add each of the right's sums to the left's. The operands stay on the stack, below the result. */
void fractions_add(Workspace *, Fractions *left, const Fractions *right);

/* The same, as the join of a tree. */
Join fractions_join;

#endif
