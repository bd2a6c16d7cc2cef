/* The routine of routines.h in 64-bit integers. */
#ifndef PINTH_NUMBERS_ON_WORDS_H
#define PINTH_NUMBERS_ON_WORDS_H

#include "numbers/routines.h"

static size_t add_columns(ColumnSums *sums, const u64 *limbs, size_t size) {
    ColumnSums own = {{0}, {0}};
    size_t at = 0;
    for (; at + CHECK_PERIOD <= size; at += CHECK_PERIOD)
        for (size_t i = 0; i < CHECK_PERIOD; i++) {
            own.sum[i] += limbs[at + i];
            own.upper[i] += limbs[at + i] >> 32;
        }
    *sums = own;
    return at;
}

static const ResidueRoutines residue_routines = {.add_columns = add_columns};

#endif
