/* Sums of products in one piece, by the transform or by GMP, and on the whole team. */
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

/* An operand of one product. */
static inline Operand operand_once(Number x) {
    return (Operand){x, NULL, 0};
}

/* The bytes of that many primes' points. The spare ones keep the primes apart in the cache. */
static inline size_t convolution_points_bytes(Shape shape, int primes) {
    return sizeof(double) * (shape.length + 24) * (size_t)primes;
}

/* factors[0] factors[1] + factors[2] factors[3] + ..., for so many products. */
typedef struct {
    int terms;
    Operand *factors[2 * MOST_TERMS];
} ProductSum;

/* The room that so many sums take, their results included, where `loose` of their factors are not
 * held. Wide coefficients cannot become limbs in place, so those take the loose factors' room. */
static inline size_t convolution_bytes(Shape shape, int sums, int loose) {
    const size_t scratch = convolution_points_bytes(shape, loose > sums ? loose - sums : 0);
    const size_t limbs = shape.bits > 64 ? shape.length * (size_t)shape.bits / 8 : 0;
    return convolution_points_bytes(shape, sums * shape.primes) + max_size(scratch, limbs) + 1024;
}

/* Up to MOST_SUMS sums, in which each factor is transformed once. Each is checked by its residue.
 * They go on the low stack, with gaps between them. A shape of length 0 leaves them to GMP. */
void convolution_sums(Workspace *, Shape, int count, const ProductSum *, Number *results);

/* The same for one product. */
static inline Number convolution_of(Workspace *w, Shape shape, Operand *a, Operand *b) {
    Number result;
    convolution_sums(w, shape, 1, &(ProductSum){1, {a, b}}, &result);
    return result;
}

/* The middle product of middle.h, in `count` + 2 limbs on the low stack. It is not checked here.
 * The shape has three primes, and at least count + b's size - 1 points. */
u64 *convolution_middle(Workspace *, Shape, Number a, Operand *b, size_t first, size_t count);

/* Multiply each of up to MOST_SUMS numbers by `factor`, in place, modulo 2^(64 length) - 1. All
 * have the shape's length, and it has 8 rows and three primes. The results are not checked here. */
void convolution_cyclic(Workspace *, Shape, u64 *const *numbers, int count, Number factor);

#endif
