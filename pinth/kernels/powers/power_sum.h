/* Sums of base^e / m modulo 1: the head of Gourdon's formula, and of every BBP formula. */
#ifndef PINTH_POWERS_POWER_SUM_H
#define PINTH_POWERS_POWER_SUM_H

#include "powers/routines.h"
#include "trees/fraction_sum.h"

enum { WIDE_LIMBS = 16 /* moduli go up to 2^1024 */ };

/* The excess is under 2 drop TERMS, and a row has at least one of its bits. */
static inline size_t power_sum_lift_rows(u64 drop) {
    return drop ? (size_t)bit_length(2 * drop * TERMS) : 0;
}

typedef struct {
    Terms terms;
    const Kernel *lanes;   /* null when the moduli need integers */
    int limbs;             /* words in the largest modulus */
    int small;             /* the moduli allow the short squaring */
    int reach;             /* no quotient passes 2^reach */
    int exact_digits;      /* the largest e with base^e <= 2^reach */
    int fixed_bits;        /* this many low bits of a lane's exponent never change */
    int lift_bits;         /* the length of the largest excess */
    int rows, edge[66];    /* row r holds the bits of the exponent from edge[r] to edge[r + 1] */
    u64 fall;              /* the first term's exponent less the last one's */
    double factor[32];     /* base^digit */
    double (*lift)[TERMS]; /* the caller's room for power_sum_lift_rows(drop) rows */
} PowerSum;

/* Prepare for calls of terms.count terms each, a multiple of 64, whose exponents run on from
 * call to call. No modulus passes `largest` (any value past LANE_LIMIT if more) or `limbs` words.
 */
void power_sum_prepare(PowerSum *, const Kernel *, u64 largest, int limbs);

/* Add sum->terms to one of the two sets of columns, with an error under one unit for each term.
 * Only the last call may have fewer terms. Returns nonzero as wide_sum does. */
int power_sum_add(PowerSum *sum, size_t pieces, i128 *piece_columns, size_t words,
                  i128 *word_columns);

/* Add the terms to a sum of fractions instead. Their exponents do not fall, and cancel their
 * moduli's twos. */
void power_sum_add_as_fractions(FractionSum *, const Terms *, int limbs);

/* Set the chain for base^e, modulo numbers from `least` to `largest`. Returns 0 if those are too
 * large for the lanes. */
int power_chain_for(Chain *, const Kernel *, u64 base, u64 e, u64 least, u64 largest);

/* power_sum_add on moduli of `limbs` <= `words` words. Returns nonzero, with the sum unfinished, if
 * the power of two in a modulus does not cancel against its numerator. */
int wide_sum(const Terms *, int limbs, size_t words, i128 *columns);

/* base^e 2^twos / (scale root^degree), where the twos of base^e, and `twos`, are under
 * 2^62 in size. */
typedef struct {
    u64 base, e, scale;
    int64_t twos;
    unsigned degree;
} PowerOver;

/* That fraction for one root, as x / m with m odd: all its twos are moved into x, modulo m. */
typedef struct {
    u64 root, m[WIDE_LIMBS], x[WIDE_LIMBS];
} WideFraction;

/* Fill in m and x, in `limbs` words that hold every modulus. */
void wide_fractions(WideFraction *, size_t count, const PowerOver *, int limbs);

#endif
