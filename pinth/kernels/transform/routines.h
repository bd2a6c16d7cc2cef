/* The four steps of a product by the transform, as each vector kernel provides them.
 *
 * A step is left unfinished if the flag `stop` goes up. */
#ifndef PINTH_TRANSFORM_ROUTINES_H
#define PINTH_TRANSFORM_ROUTINES_H

#include "transform/field.h"

enum {
    MOST_TERMS = 3,    /* products that are added up before an inverse transform */
    MOST_SUMS = 4,     /* such sums that are taken together */
    MOST_OPERANDS = 8, /* different factors in those */
};

/* A number that is to be transformed.
 *
 * The longer factor of a middle product `wraps`. It then starts at coefficient `zeros`, and goes on
 * past the shape's length in such a way that the rows which the shape leaves out are zero. */
typedef struct {
    const u64 *limbs;
    size_t size;
    int wraps;
    size_t zeros;
} Coefficients;

/* An operand's values modulo one prime. If `pending`, only make_rows has been applied so far. */
typedef struct {
    double *at;
    int pending;
} Points;

/* Sum number i is the product of operands factors[i][0] and factors[i][1], plus that of the next
 * two, and so on for terms[i] products. */
typedef struct {
    int sums, operands;
    int terms[MOST_SUMS];
    int factors[MOST_SUMS][2 * MOST_TERMS];
} SumPattern;

typedef struct TransformRoutines {
    size_t shortest; /* limbs: where a factor is shorter, GMP is the faster */

    /* 1. Turn a number into rows modulo one prime, in the columns lo .. hi - 1 of each block. */
    void (*make_rows)(const Field *, Shape, double *out, const Coefficients *, size_t lo, size_t hi,
                      const int *stop);

    /* 2. Set each of `out` to the rows of its sum, from point lo to point hi. Those must bound
     * whole blocks and tiles. A sum may take the place of an operand. */
    void (*convolve)(const Field *, Shape, const SumPattern *, const Points *operands,
                     double *const *out, size_t lo, size_t hi, const int *stop);

    /* 3. Turn those columns of the rows into the coefficients, times the points of 8 rows. `wraps`
     * says whether a factor did. */
    void (*undo_rows)(const Field *, Shape, double *points, int wraps, size_t lo, size_t hi,
                      const int *stop);

    /* 4. Write the limbs of the number that has `count` such coefficients, a multiple of 64. Each
     * prime's coefficients start `stride` after those of the prime before, and if they have
     * 64 bits, the limbs may replace the first prime's. Returns the part of the number that is past
     * those coefficients. */
    i128 (*recombine)(const Field *, Shape, const double *points, size_t stride, u64 *limbs,
                      size_t count, const int *stop);
} TransformRoutines;

#endif
