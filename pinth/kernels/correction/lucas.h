/* The whole share of an easy prime in Gourdon's correction, from its one long sum. */
#ifndef PINTH_CORRECTION_LUCAS_H
#define PINTH_CORRECTION_LUCAS_H

#include "correction/easy.h"
#include "powers/routines.h"

/* With the easy primes summed from `origin`, the share of easy prime i is, modulo 1,
 *     (u[i] S(N, origin - 1) + v[i] binom(N, origin) + c[i]) / p[i].
 * Easy primes from the middle (central.h) count as summed from 0. An easy prime that needs no sum
 * has only c. */
typedef struct {
    u64 u[BATCH], v[BATCH], c[BATCH], p[BATCH];
} Shares;

/* For count <= BATCH easy primes, with u and v times 2^lift. Unfinished if `stop` went up. */
void lucas_shares(const Kernel *, const Correction *, u64 lift, const EasyPrime *, size_t count,
                  Shares *, const int *stop);

#endif
