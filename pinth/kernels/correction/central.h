/* Easy primes whose sums start from the middle of the row, and the central binomial that they need.
 *
 * With h = N / 2, C = binom(N, h) and k' = N - 1 - k, the row's symmetry gives
 *     S(N, k') - 2^(N - 1) = 2^(N - 1) - S(N, k) = C (P / Q - 1/2),
 * where P / Q is the sum of binom(N, j) / C over h <= j <= k'. That takes h - k steps, not k.
 * C is a product of primes with N bits in all, and is never held whole. */
#ifndef PINTH_CORRECTION_CENTRAL_H
#define PINTH_CORRECTION_CENTRAL_H

#include "correction/routines.h"
#include "primes/sieve.h"

/* Sort the easy primes into three routes: from 0, from the middle, and those that need no sum.
 * ends[i] is where route i ends. The middle takes the easy primes with k >= turn that it can; their
 * k becomes k'. The first two routes are each left sorted by k, if the easy primes were. */
void central_sort_into_routes(EasyPrime *, size_t count, u64 N, u64 turn, size_t ends[3]);

/* P / Q becomes P / Q - 1/2. */
void central_subtract_half(EasyPrime *, size_t count);

/* Up to RUN_BLOCKS blocks (A, 1, 0), from the next of the primes up to N. The A of all of them, the
 * `first` call's included, multiply to C. Returns how many there are: 0 at the end. */
size_t central_blocks(ShortBlock *, Sieve *primes, u64 N, int first);

#endif
