/* The smallest exact products of the binary splitting, before gmpy2 or the lanes take over. */
#ifndef PINTH_LIMBS_H
#define PINTH_LIMBS_H

#include "lanes/kernel.h"

/* Call once, before any block_build. */
void limbs_prepare(void);

/* The block of steps lo < j <= hi, at most BLOCK_STEPS of them, for hi <= N < 2^47. A full block
 * is divided by L! / lcm(1 .. L), with L = BLOCK_STEPS. */
void block_build(Block *, u64 N, u64 lo, u64 hi);

/* The sums of u[i] / p[i] and v[i] / p[i], as A / B and T / B, for u, v < p < 2^62. Takes as many
 * of the `count` fractions as a block holds, and returns that number. */
size_t fractions_add(Block *, const u64 *u, const u64 *v, const u64 *p, size_t count);

#endif
