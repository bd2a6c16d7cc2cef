/* The state modulo an odd number, from the blocks before a chunk: C = a / b and S = t / b.
 *
 * Each block leaves all three divided by the same power of two, which the ratios do not see. */
#ifndef PINTH_THEOREM2_REPLAY_H
#define PINTH_THEOREM2_REPLAY_H

#include "theorem2/row.h"

typedef struct {
    Number modulus, inverse; /* the inverse to `width` limbs, made when a block first needs it */
    size_t width;
    Number a, b, t; /* each under twice the modulus */
    char *mark;     /* all but the modulus lie past it */

    /* What to apply next: the steps lo < j <= hi in blocks of `stride`, or else this block. */
    u64 N, lo, hi, stride;
    Block block;
} Replay;

/* Start from C = 1 and S = 0. The modulus is the last thing on the low stack. */
int replay_start(Workspace *, Replay *, const int *stop);
int replay_steps(Workspace *, Replay *, const int *stop);
int replay_block(Workspace *, Replay *, const int *stop);

#endif
