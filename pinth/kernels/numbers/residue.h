/* Residues modulo the prime that checks every product. The transform does not use that prime.
 *
 * It divides 2^(64 13) - 1, so a residue takes only additions, in 13 columns. No length or stride
 * of a transform is a multiple of 13, so limbs that land in the wrong place are noticed too. */
#ifndef PINTH_NUMBERS_RESIDUE_H
#define PINTH_NUMBERS_RESIDUE_H

#include "workspace/team.h"

#define CHECK_PRIME ((u64)715668470267111297) /* under 2^59.4 */

/* Call this once, before any of the others. */
void residue_prepare(void);

/* The residue of the number that has these limbs. The team shares the work. */
u64 residue_of(Workspace *, u64 *limbs, size_t size);

/* The same, for a part of a parallel loop. */
u64 residue_on_one_thread(const Kernel *, const u64 *limbs, size_t size);

/* a b, for a residue a and any word b. */
u64 residue_times(u64 a, u64 b);

/* a x + b y, for residues a and b, and words with x + y < 2^64. */
u64 residue_combination(u64 a, u64 x, u64 b, u64 y);

/* a 2^bits */
u64 residue_shifted(u64 a, u64 bits);

/* a 2^(64 limbs), for `limbs` of either sign. */
u64 residue_moved(u64 a, ptrdiff_t limbs);

static inline u64 residue_plus(u64 a, u64 b) {
    return add_mod(a, b, CHECK_PRIME);
}

static inline u64 residue_minus(u64 a, u64 b) {
    return sub_mod(a, b, CHECK_PRIME);
}

#endif
