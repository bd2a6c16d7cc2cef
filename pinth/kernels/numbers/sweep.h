/* Sweeps: steps of linear time on bare limbs, which the team shares.
 *
 * On many threads they would otherwise take longer than the products between them. */
#ifndef PINTH_NUMBERS_SWEEP_H
#define PINTH_NUMBERS_SWEEP_H

#include "numbers/limbs.h"
#include "workspace/team.h"

enum { LEAST_SWEEP_PART = 8000 /* limbs that are worth a thread: a few microseconds of work */ };

/* Copy limbs. The two ranges may overlap. */
void sweep_move(Workspace *, u64 *to, const u64 *from, size_t size);

void sweep_clear(Workspace *, u64 *limbs, size_t size);

/* x += sign y, for a sign of 1 or -1. x has `size` limbs, and y has `shorter`, which is no more.
 * Returns the carry or the borrow. */
u64 sweep_add(Workspace *, u64 *x, size_t size, const u64 *y, size_t shorter, int sign);

#endif
