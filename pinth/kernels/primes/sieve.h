/* The odd primes of a range below 2^62, in order: a segmented sieve on a wheel of 30.
 *
 * The primes under PATTERNED are copied in as patterns. Each other prime p crosses out whole turns
 * of the wheel, 8 multiples in p bytes, and its last turn in a segment runs on into the next. So
 * its only state is where its next turn starts, and no branch depends on the wheel. Short primes go
 * block by block in the first cache, and long ones segment by segment. */
#ifndef PINTH_PRIMES_SIEVE_H
#define PINTH_PRIMES_SIEVE_H

#include "lanes/kernel.h"
#include "primes/routines.h"

enum {
    SIEVE_PIECE = 256,             /* bytes whose primes are listed at once */
    MOST_LISTED = 8 * SIEVE_PIECE, /* primes in those */
};

typedef struct Sieve Sieve;

/* Call once, before any other. */
void sieve_prepare(void);

/* The memory that lo <= p < hi takes: 0.2 MB, and about 2 bytes for each number up to the root. */
size_t sieve_bytes(u64 lo, u64 hi);

/* Start in that much memory, aligned for a word. There is nothing to close. The list ends early if
 * `stop` goes up. */
Sieve *sieve_open(void *memory, const Kernel *, u64 lo, u64 hi, const int *stop);

/* The next primes, up to MOST_LISTED of them, into room for 8 more; 0 of them at the end. */
size_t sieve_some(Sieve *, u64 *primes);

/* The next prime, or 0 at the end. A sieve is read either by this or by sieve_some. */
u64 sieve_next(Sieve *);

#endif
