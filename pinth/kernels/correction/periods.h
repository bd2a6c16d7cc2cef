/* A hard prime's pass of Algorithm 2, as hard.c and the lanes both see it. */
#ifndef PINTH_CORRECTION_PERIODS_H
#define PINTH_CORRECTION_PERIODS_H

#include "word.h"

enum {
    MOST_POWER = 40, /* 3^40 > 2^62 */
    WALKS = 16,      /* parts of a pass that the lanes take side by side */
};

/* Steps that p divides no part of, and then one single step. */
typedef struct {
    u64 offset;           /* of the single step, within a period */
    int length;           /* coefficients in use; 0 if there are no steps before it */
    u64 f[3][MOST_POWER]; /* A, B and T in x, where T / B sums the binomials after each step */
} Stretch;

/* The steps j = x + 1 .. x + p for a multiple x of p, modulo q = p^e. */
typedef struct {
    u64 N, first, step, p, q;
    u64 wanted, other; /* the offsets where p divides m_j, and N - j + 1 */
    int count;
    Stretch stretches[3];
} Period;

/* Some periods, from a binomial u `power` and a sum S on, where u is a unit and `power` is p's.
 * The unit becomes u A / B, and the sum S + u C / B. The share, times q, gains
 * (S W + u top) / bottom. */
typedef struct {
    u64 x[WALKS], power[WALKS];
    u64 A[WALKS], B[WALKS], C[WALKS], W[WALKS], top[WALKS], bottom[WALKS];
} Walks;

#endif
