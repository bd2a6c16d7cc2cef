/* The block of a range of steps of a linear recurrence, without most of its common factor.
 *
 * A block stands for a map of ratios, so dividing all its numbers by one factor changes nothing.
 * The factor grows by a few bits for each step at each level of the tree, and it is divided out at
 * some of those levels, the "tiers". All the products above a tier are then shorter. */
#ifndef PINTH_TREES_RECURRENCE_H
#define PINTH_TREES_RECURRENCE_H

#include "trees/common_factor.h"
#include "trees/tree.h"

enum { MOST_TIERS = 8 };

/* How a range is built. The steps of each tier divide those of the next. */
typedef struct {
    u64 leaf; /* the steps that are taken word by word, at the most */
    int count;
    u64 steps[MOST_TIERS];
    size_t wraps_at[MOST_TIERS]; /* for each tier's divisor */
    CommonFactor factor;
} Tiers;

typedef struct {
    int numbers;           /* in a block: at most MOST_SUMS */
    MakeLeaves *make_leaf; /* it gets the steps lo <= j < hi, and not numbers of leaves */
    Join *join;
    void *context;
    size_t step_bits; /* that a step adds to a number, at the most */
    size_t copies;    /* the room in which a join is fastest, as a multiple of one of its results */
} Recurrence;

/* Set `block` to that of the steps lo <= j < hi. It is all that this leaves on the low stack. */
void recurrence_block(Workspace *, const Recurrence *, const Tiers *, u64 lo, u64 hi, void *block);

#endif
