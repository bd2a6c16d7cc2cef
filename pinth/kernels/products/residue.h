/* Residues modulo the prime that checks every product. The transform does not use it.
 *
 * It divides 2^(64 13) - 1, so a residue takes only additions, in 13 columns. No length or stride
 * of a transform is a multiple of 13, so limbs that land in the wrong place are noticed too. */
#ifndef PINTH_RESIDUE_H
#define PINTH_RESIDUE_H

#include "word.h"

#define CHECK_PRIME ((u64)715668470267111297) /* under 2^59.4 */

enum { CHECK_PERIOD = 13, CHECK_COLUMNS = 16 };

/* For each column, the sum of its limbs modulo 2^64, and the sum of their upper halves. Both are
 * exact enough for under 2^32 limbs in a column. Columns past the period are ignored. */
typedef struct {
    u64 sum[CHECK_COLUMNS], upper[CHECK_COLUMNS];
} ColumnSums;

#endif
