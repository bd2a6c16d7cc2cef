/* The whole share of an easy prime in Gourdon's correction, from its one long sum. */
#ifndef PINTH_LUCAS_H
#define PINTH_LUCAS_H

#include "correction/jobs.h"

/* With the jobs summed from `origin`, the share of job i is, modulo 1,
 *     (u[i] S(N, origin - 1) + v[i] binom(N, origin) + c[i]) / p[i].
 * Jobs from the middle (central.h) count as summed from 0. A job that needs no sum has only c. */
typedef struct {
    u64 u[BATCH], v[BATCH], c[BATCH], p[BATCH];
} Shares;

/* For count <= BATCH jobs, with u and v times 2^lift. Unfinished if `stop` went up. */
void lucas_shares(const Kernel *, const Correction *, u64 lift, const Job *, size_t count, Shares *,
                  const int *stop);

#endif
