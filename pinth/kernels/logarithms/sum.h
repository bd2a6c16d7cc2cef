/* The shares of a range of primes in the sum of routines.h. */
#ifndef PINTH_LOGARITHMS_SUM_H
#define PINTH_LOGARITHMS_SUM_H

#include "logarithms/routines.h"
#include "primes/sieve.h"
#include "trees/fraction_sum.h"

/* The series are all imaginary or all real, and the first has the largest X. Where w is not 0,
 * base^n must cancel their twos, with 2^5 to spare. No series may have over 64 twos in term number
 * 37 X / (the first X). Each of the `terms` fractions goes to one of the two sets of columns, and
 * is off by under a unit there; or else to `fractions`, if that is not null. */
typedef struct {
    Logarithm series[MOST_SERIES];
    int count;
    u64 base, n;
    const Kernel *kernel;
    const int *stop;
    size_t pieces, words;
    i128 *piece_columns, *word_columns;
    u64 terms;
    FractionSum *fractions;
} LogSum;

/* Add the shares of the primes that the sieve has left. Small primes are at most the square root of
 * the first X, and large ones are past it. Unfinished if `stop` went up. */
void log_sum_add_small_primes(LogSum *, Sieve *);
void log_sum_add_large_primes(LogSum *, Sieve *);

static inline void log_sum_add_share(LogSum *sum, u64 x, const Modulus *d) {
    if (sum->fractions)
        fraction_sum_add(sum->fractions, x, d->m);
    else {
        columns_add_fraction(sum->word_columns, sum->words, x, d);
        sum->terms++;
    }
}

#endif
