/* Sums of products of long numbers, by a transform or by GMP. Each is checked by its residue. */
#ifndef PINTH_PRODUCT_H
#define PINTH_PRODUCT_H

#include "products/number.h"

/* An operand. With room for its points, it is transformed at its first use, and never again. */
typedef struct {
    Number number;
    double *points;
    int ready;
} Factor;

/* The shape for sums of up to `terms` products. None has more than `limbs` limbs in its two factors
 * together, or more than `shorter` in the shorter one. A length of 0 leaves them to GMP. */
Shape shape_for(Workspace *, size_t limbs, size_t shorter, int terms);

static inline Factor once(Number x) { return (Factor){x, NULL, 0}; }

/* A factor for several products of one shape. Its points are on the high stack. */
Factor held(Workspace *, Shape, Number);

/* Let a held factor stand for another number. */
static inline void hold_instead(Factor *f, Number x) { f->number = x, f->ready = 0; }

/* factors[0] factors[1] + factors[2] factors[3] + ..., on the low stack. */
Number sum_of_products(Workspace *, Shape, int terms, Factor *const *factors);

static inline Number product(Workspace *w, Shape shape, Factor *a, Factor *b) {
    return sum_of_products(w, shape, 1, (Factor *[]){a, b});
}

/* The same for numbers that are used once, in a shape of their own. */
Number sum_of_pairs(Workspace *, int terms, const Number *numbers);

static inline Number multiply(Workspace *w, Number a, Number b) {
    return sum_of_pairs(w, 1, (Number[]){a, b});
}

/* Replace each of the numbers with its product by `common`, which is transformed once. */
void multiply_each(Workspace *, Number *numbers, int count, Number common);

static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t larger(size_t a, size_t b) { return a > b ? a : b; }

#endif
