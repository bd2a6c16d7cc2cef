/* The routine of routines.h on vectors. */
#ifndef PINTH_NUMBERS_ON_LANES_H
#define PINTH_NUMBERS_ON_LANES_H

#include "lanes/vector.h"
#include "numbers/routines.h"

static TARGET size_t add_columns(ColumnSums *sums, const u64 *limbs, size_t size) {
    enum { VECTORS = (CHECK_PERIOD + WIDTH - 1) / WIDTH };

    uvec sum[VECTORS] = {{0}};
    uvec upper[VECTORS] = {{0}};
    size_t at = 0;
    for (; at + CHECK_COLUMNS <= size; at += CHECK_PERIOD)
        EACH(v, VECTORS) {
            uvec x;
            memcpy(&x, limbs + at + v * WIDTH, sizeof x);
            sum[v] += x;
            upper[v] += x >> 32;
        }
    memcpy(sums->sum, sum, sizeof sum);
    memcpy(sums->upper, upper, sizeof upper);
    return at;
}

static const ResidueRoutines residue_routines = {.add_columns = add_columns};

#endif
