/* Short blocks: the smallest exact products of the binary splitting, made word by word. The joins
 * of long numbers, or the lanes, take over from them. */
#ifndef PINTH_CORRECTION_SHORT_BLOCK_H
#define PINTH_CORRECTION_SHORT_BLOCK_H

#include "correction/routines.h"

/* Call once, before any short_block_build. */
void short_block_prepare(void);

/* The block of steps lo < j <= hi, at most BLOCK_STEPS of them, for hi <= N < 2^47. A full block
 * is divided by L! / lcm(1 .. L), with L = BLOCK_STEPS. */
void short_block_build(ShortBlock *, u64 N, u64 lo, u64 hi);

/* The sums of u[i] / p[i] and v[i] / p[i], as A / B and T / B, for u, v < p < 2^62. A block holds
 * MOST_FRACTIONS of them. */
enum { MOST_FRACTIONS = 96 };

void short_block_add_fractions(ShortBlock *, const u64 *u, const u64 *v, const u64 *p,
                               size_t count);

#endif
