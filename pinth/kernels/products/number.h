/* Long natural numbers in a workspace. Each carries its residue modulo CHECK_PRIME. */
#ifndef PINTH_NUMBER_H
#define PINTH_NUMBER_H

#include "products/short.h"
#include "products/workspace.h"

typedef struct {
    u64 *limbs;
    size_t size; /* the top limb is not zero */
    u64 residue;
} Number;

/* Call once, before any of the others. */
void residues_prepare(void);
u64 residue_of(const Workspace *, const u64 *limbs, size_t size);
u64 residue_times(u64 a, u64 b);
u64 residue_shifted(u64 a, u64 bits); /* a 2^bits */
static inline u64 residue_plus(u64 a, u64 b) { return add_mod(a, b, CHECK_PRIME); }

/* The number that these limbs hold, where they are; and a copy of it on the stack. */
Number view(const Workspace *, u64 *limbs, size_t size);
Number copy_of(Workspace *, const u64 *limbs, size_t size);

/* From and to little-endian bytes. Those out are 8 for each limb. */
Number from_bytes(Workspace *, const unsigned char *bytes, size_t size);
void to_bytes(unsigned char *bytes, Number x);

/* x modulo 2^(64 count), where it is. */
Number low_part(const Workspace *, Number x, size_t count);

/* a + b, on the stack. */
Number sum_of(Workspace *, Number a, Number b);

/* How often 2 divides x > 0. */
u64 twos_of(Number x);

/* x = x 2^up / 2^down, which must be an integer. It moves to the stack's top only if it grows. */
void shift(Workspace *, Number *x, u64 up, u64 down);

/* Cut the low stack back to `mark`, but for these numbers, which move down. They lie past it. */
void keep(Workspace *, char *mark, Number **numbers, int count);

#endif
