/* The smallest exact products of the binary splitting, before the joins or the lanes take over. */
#ifndef PINTH_LIMBS_H
#define PINTH_LIMBS_H

#include "lanes/kernel.h"

/* Call once, before any block_build. */
void limbs_prepare(void);

/* The block of steps lo < j <= hi, at most BLOCK_STEPS of them, for hi <= N < 2^47. A full block
 * is divided by L! / lcm(1 .. L), with L = BLOCK_STEPS. */
void block_build(Block *, u64 N, u64 lo, u64 hi);

/* The power of the prime p in L! / lcm(1 .. L). */
u64 common_power(u64 L, u64 p);

/* The sums of u[i] / p[i] and v[i] / p[i], as A / B and T / B, for u, v < p < 2^62. A block holds
 * MOST_FRACTIONS of them. */
enum { MOST_FRACTIONS = 96 };

void fractions_add(Block *, const u64 *u, const u64 *v, const u64 *p, size_t count);

#endif
