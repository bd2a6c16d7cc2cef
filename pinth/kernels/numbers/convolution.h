/* A sum of products in one piece, by the transform or by GMP, and on the whole team. */
#ifndef PINTH_NUMBERS_CONVOLUTION_H
#define PINTH_NUMBERS_CONVOLUTION_H

#include "numbers/number.h"
#include "transform/routines.h"

/* A factor of a product. If it has room for its points, it is transformed at its first use only. */
typedef struct {
    Number number;
    double *points; /* null unless it is held */
    int ready;      /* the points are those of the number */
} Operand;

/* The bytes of that many primes' points. The spare ones keep the primes apart in the cache. */
static inline size_t convolution_points_bytes(Shape shape, int primes) {
    return sizeof(double) * (shape.length + 24) * (size_t)primes;
}

/* The room that a sum takes, its result included, where `loose` of its factors are not held. */
static inline size_t convolution_bytes(Shape shape, int loose) {
    return convolution_points_bytes(shape, shape.primes + (loose ? loose - 1 : 0)) + 1024;
}

/* factors[0] factors[1] + factors[2] factors[3] + ..., on the low stack, checked by its residue. A
 * shape of length 0 leaves it to GMP. */
Number convolution_of(Workspace *, Shape, int terms, Operand *const *factors);

#endif
