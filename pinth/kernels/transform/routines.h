/* The four steps of a product by the transform, as each vector kernel provides them.
 *
 * A step is left unfinished if the flag `stop` goes up. */
#ifndef PINTH_TRANSFORM_ROUTINES_H
#define PINTH_TRANSFORM_ROUTINES_H

#include "transform/field.h"

enum { MOST_TERMS = 3 /* products that are added up before the inverse transform */ };

/* An operand's values modulo one prime. If `pending`, only make_rows has been applied so far. */
typedef struct {
    double *at;
    int pending;
} Points;

typedef struct TransformRoutines {
    size_t shortest; /* limbs: where a factor is shorter, GMP is the faster */

    /* 1. Turn a number into rows modulo one prime, in the columns lo .. hi - 1 of each block. */
    void (*make_rows)(const Field *, Shape, double *out, const u64 *limbs, size_t size, size_t lo,
                      size_t hi, const int *stop);

    /* 2. Set `out` to the rows of factors[0] factors[1] + ..., from point lo to point hi. Those
     * must bound whole blocks and tiles. `out` may be one of the factors. */
    void (*convolve)(const Field *, Shape, double *out, const Points *factors, int terms, size_t lo,
                     size_t hi, const int *stop);

    /* 3. Turn those columns of the rows into the coefficients, times the points of 8 rows. */
    void (*undo_rows)(const Field *, Shape, double *points, size_t lo, size_t hi, const int *stop);

    /* 4. Write the limbs of the number that has `count` such coefficients, a multiple of 64. Each
     * prime's coefficients start `stride` after those of the prime before, and the limbs may
     * replace the first prime's. Returns the part of the number that is past `count` limbs. */
    i128 (*recombine)(const Field *, Shape, const double *points, size_t stride, u64 *limbs,
                      size_t count, const int *stop);
} TransformRoutines;

#endif
