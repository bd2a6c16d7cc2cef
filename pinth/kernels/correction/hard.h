/* The whole share of a hard prime in Gourdon's correction. */
#ifndef PINTH_CORRECTION_HARD_H
#define PINTH_CORRECTION_HARD_H

#include "correction/easy.h"

/* The share is the result over *q, the highest power of p in any modulus. Unfinished if `stop`
 * went up. */
u64 hard_share(const Kernel *, const Correction *, u64 p, u64 *q, const int *stop);

#endif
