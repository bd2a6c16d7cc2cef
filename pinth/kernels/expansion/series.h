/* A hypergeometric series, summed by binary splitting in ranges, from the last to the first.
 *
 * Its tail from term k on, over the ratios before that, is
 *
 *     R(k) = a(k) +- R(k + 1) p(k + 1) / q(k + 1),
 *
 * and its sum is R(0). A range lo <= k < hi is a block, with R(lo) = (T + A R(hi)) / B. Only a
 * ratio x / y for R is kept between ranges, and only to the limbs that still matter.
 *
 * In a block of L terms, each term of T has m consecutive values of p and L - m of q. A and B have
 * L of one of them. So the three have a common factor, as common_factor.h shows. */
#ifndef PINTH_EXPANSION_SERIES_H
#define PINTH_EXPANSION_SERIES_H

#include "numbers/ratio.h"
#include "trees/recurrence.h"

enum { MOST_FACTORS = 8 };

/* The product of slope k + offset over its factors. Each is positive and under 2^63 where used. */
typedef struct {
    int count;
    int64_t slope[MOST_FACTORS], offset[MOST_FACTORS];
} Factors;

/* If the signs alternate, the terms must fall, and every leaf has an even number of them. Then
 * each number is positive. a(k) is under 2^128. */
typedef struct {
    Factors p, q;
    u64 a[3]; /* the constant term first */
    int alternating;
} Series;

typedef struct {
    Ratio ratio;
    ptrdiff_t error; /* the ratio is within 2^error of R */
} Tail;

/* The value 0, standing for a tail that is at most 2^bits. */
Tail series_tail_beyond(Workspace *, ptrdiff_t bits);

/* Take the tail from R(hi) to R(lo), and keep that many limbs of the ratio. */
void series_extend_tail(Workspace *, Tail *, const Series *, const Tiers *, u64 lo, u64 hi,
                        size_t limbs);

#endif
