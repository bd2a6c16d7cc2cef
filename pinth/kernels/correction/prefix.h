/* Sums of binomials modulo the primes of many easy primes at once.
 *
 * From j = k down, (P, Q) = ((N - j + 1) P + j Q, j Q) takes (1, 1) to the sum of
 * binom(N, j) / binom(N, origin) over origin <= j <= k. Block number i holds the steps from
 * origin + i BLOCK_STEPS on. Each GROUP of easy primes is sorted by k, with origin <= k. */
#ifndef PINTH_CORRECTION_PREFIX_H
#define PINTH_CORRECTION_PREFIX_H

#include "correction/routines.h"

/* Take each group of easy primes down to a block's edge. Returns the most blocks that remain for
 * any. */
u64 prefix_start(const Kernel *, EasyPrime *, size_t count, u64 N, u64 origin);

/* Apply run->blocks, which are numbers first .. first + blocks - 1. Runs go from the top down. */
void prefix_apply(const Kernel *, EasyPrime *, size_t count, u64 origin, BlockRun *run, u64 first,
                  size_t blocks);

/* Apply that many of run->blocks to every easy prime. No prime is under BLOCK_STEPS. */
void prefix_apply_all(const Kernel *, EasyPrime *, size_t count, BlockRun *run, size_t blocks);

#endif
