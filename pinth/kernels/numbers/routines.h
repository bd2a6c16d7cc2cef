/* The inner loop of residue.c, as each kernel provides it. */
#ifndef PINTH_NUMBERS_ROUTINES_H
#define PINTH_NUMBERS_ROUTINES_H

#include "word.h"

enum {
    CHECK_PERIOD = 13,  /* limb i goes to column i modulo this */
    CHECK_COLUMNS = 16, /* room for whole vectors; the columns past the period are ignored */
};

/* For each column, the sum of its limbs modulo 2^64, and the sum of their upper halves. The two
 * determine the exact sum of a column that has fewer than 2^32 limbs. */
typedef struct {
    u64 sum[CHECK_COLUMNS];
    u64 upper[CHECK_COLUMNS];
} ColumnSums;

typedef struct ResidueRoutines {
    /* Set the sums to those of some whole periods of the limbs. Returns how many limbs it took. */
    size_t (*add_columns)(ColumnSums *, const u64 *limbs, size_t size);
} ResidueRoutines;

#endif
