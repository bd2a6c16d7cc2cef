/* The inner loops of modular powers, as each kernel provides them. */
#ifndef PINTH_POWERS_ROUTINES_H
#define PINTH_POWERS_ROUTINES_H

#include "lanes/kernel.h"

#define SHORT_LIMIT 186000000 /* the largest modulus for the short squaring of on_lanes.h */
#define PIECE_BITS 48         /* the lanes give a fraction in pieces of this many bits */

enum {
    TERMS = 1024, /* the most terms of a power sum that are taken at once */
    BATCH = 256,  /* the powers that `multiply_by_powers` takes at once */
};

/* The sum over i < count of sign[i] base^(exponent - drop i) / (scale (first + offset[i])^degree).
 */
typedef struct {
    size_t count;
    u64 first, scale, base, exponent, drop;
    unsigned degree;
    u64 offset[TERMS];
    signed char sign[TERMS];
    double real_offset[TERMS];  /* the offsets again, for the lanes */
    double signed_radix[TERMS]; /* each sign times 2^PIECE_BITS, for the lanes */
} Terms;

/* So many plain squarings, and then r = r^2 factor lift[i] for term i. A null lift stands for 1. */
typedef struct {
    int squarings;
    double factor;
    const double *lift;
} Link;

/* A modular power, computed as r = start and then each link in turn. */
typedef struct {
    double start;
    int length;
    int small; /* no modulus passes SHORT_LIMIT */
    Link links[64];
} Chain;

typedef struct PowerRoutines {
    /* Add piece i of the terms' sum to columns[i], the lowest piece first. It is null in the scalar
     * kernel, for which wide.c does the work. */
    void (*power_sum)(const Terms *, const Chain *, size_t pieces, i128 *columns);

    /* y[i] = y[i] x[i]^e[i] mod m[i] for each i < BATCH. m[i] is odd, and over x[i] and y[i]. */
    void (*multiply_by_powers)(u64 *y, const u64 *x, const u64 *e, const u64 *m);
} PowerRoutines;

#endif
