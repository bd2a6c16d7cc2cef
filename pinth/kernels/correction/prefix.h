/* Sums of binomials modulo the primes of many jobs at once.
 *
 * From j = k down, (P, Q) = ((N - j + 1) P + j Q, j Q) takes (1, 1) to the sum of
 * binom(N, j) / binom(N, origin) over origin <= j <= k. Block number i holds the steps from
 * origin + i BLOCK_STEPS on. Each GROUP of jobs is sorted by k, with origin <= k. */
#ifndef PINTH_PREFIX_H
#define PINTH_PREFIX_H

#include "lanes/kernel.h"

/* Take each group of jobs down to a block's edge. Returns the most blocks that remain for any. */
u64 prefix_start(const Kernel *, Job *, size_t count, u64 N, u64 origin);

/* Apply run->blocks, which are numbers first .. first + blocks - 1. Runs go from the top down. */
void prefix_apply(const Kernel *, Job *, size_t count, u64 origin, Run *run, u64 first,
                  size_t blocks);

/* Apply that many of run->blocks to every job. No prime is under BLOCK_STEPS. */
void prefix_apply_all(const Kernel *, Job *, size_t count, Run *run, size_t blocks);

#endif
