/* A sum of many fractions modulo 1, to many words.
 *
 * Dividing each fraction out would cost a step for each word of the sum. So they are added as
 * fractions instead: first within a word, then into short sums, and then in a tree, until their
 * denominator is about as long as the sum. One division then serves them all. */
#ifndef PINTH_TREES_FRACTION_SUM_H
#define PINTH_TREES_FRACTION_SUM_H

#include "numbers/real.h"

enum { SHORT_SUM_LIMBS = 40 /* one fraction's modulus has at most half as many */ };

/* Some fractions, which add up to U / Q. They are a leaf of the tree. */
typedef struct {
    size_t size; /* the limbs of Q. U has one more, since there are under 2^64 fractions */
    u64 U[SHORT_SUM_LIMBS + 1];
    u64 Q[SHORT_SUM_LIMBS];
} ShortSum;

typedef struct {
    Workspace *w;
    const int *stop;
    Sum total;  /* of the fractions that have been divided out */
    u64 error;  /* a bound on the total's, in units of its last word */
    int status; /* once this is not DONE, nothing more is added */
    ShortSum *leaves;
    size_t count; /* the leaves in use; the last of them is being filled */
    size_t most;  /* the leaves between two divisions */
    u64 x, m;     /* a fraction x / m that has room for more within its word */
} FractionSum;

/* Start a sum of that many words, which divides after each `batch` limbs of denominators. It takes
 * up the whole workspace. */
void fraction_sum_open(FractionSum *, Workspace *, size_t words, size_t batch, const int *stop);

/* Add x / m, for x <= m. Each has one word, or else that many limbs. */
void fraction_sum_add(FractionSum *, u64 x, u64 m);
void fraction_sum_add_wide(FractionSum *, const u64 *x, const u64 *m, size_t limbs);

/* Bring the total up to date. Returns the status. */
int fraction_sum_close(FractionSum *);

#endif
