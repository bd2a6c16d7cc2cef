/* The shares of a range of primes in the sum of series.h. */
#ifndef PINTH_LOG_SUM_H
#define PINTH_LOG_SUM_H

#include "primes/sieve.h"
#include "products/pile.h"

/* The series are all imaginary or all real, and the first has the largest X. base^n must cancel
 * their twos; where w is not 0, with 2^5 to spare. No series may have over 64 twos in
 * term number 37 X / (the first X). Each of the `terms` fractions goes to one of the
 * two sets of columns, and is off by under a unit there; or else to the pile, if there is one. */
typedef struct {
    Logarithm series[MOST_SERIES];
    int count;
    u64 base, n;
    const Kernel *kernel;
    const int *stop;
    size_t pieces, words;
    i128 *piece_columns, *word_columns;
    u64 terms;
    Pile *pile;
} LogSum;

/* Add the primes that the sieve has left. They are at most the root of the first X for the one, and
 * past it for the other. Unfinished if `stop` went up. */
void add_small_primes(LogSum *, Sieve *);
void add_large_primes(LogSum *, Sieve *);

static inline void add_share(LogSum *sum, u64 x, const Modulus *d) {
    if (sum->pile)
        pile_add(sum->pile, x, d->m);
    else {
        add_fraction(sum->word_columns, sum->words, x, d);
        sum->terms++;
    }
}

static inline u64 signed_mod(i128 x, u64 m) {
    const u64 rest = (u64)((u128)(x < 0 ? -x : x) % m);
    return x < 0 && rest ? m - rest : rest;
}

#endif
