/* Long natural numbers in a workspace. Each carries its residue modulo CHECK_PRIME.
 *
 * Only `view` takes a residue on trust, from the limbs. Every other step works its result's residue
 * out from its operands'. So a wrong limb, wherever it comes from, fails the check of the next
 * product that uses it, or `verify`. */
#ifndef PINTH_NUMBER_H
#define PINTH_NUMBER_H

#include "products/linear.h"

typedef struct {
    u64 *limbs;
    size_t size; /* the top limb is not zero, but in a sum */
    u64 residue;
} Number;

/* A number modulo 2^(64 size) that is changed in place, and keeps its size. */
typedef Number Sum;

static inline Number trimmed(Sum x) {
    return (Number){x.limbs, without_zeros(x.limbs, x.size), x.residue};
}

/* The number that these limbs hold, where they are; and a copy of it on the stack. */
Number view(Workspace *, u64 *limbs, size_t size);
Number copy_of(Workspace *, const u64 *limbs, size_t size);

/* Fail unless x has its residue. */
void verify(Workspace *, Number x);

/* From and to little-endian bytes. Those out are 8 for each limb. */
Number from_bytes(Workspace *, const unsigned char *bytes, size_t size);
void to_bytes(unsigned char *bytes, Number x);

/* x modulo 2^(64 count), and x over that, rounded down; both where they are. */
Number low_part(Workspace *, Number x, size_t count);
Number high_part(Workspace *, Number x, size_t count);

/* Takes a number in pieces, in any order. With the last, it checks that they made up the whole. */
typedef struct {
    Number whole;
    size_t taken;
    u64 residue;
} Reader;

Number read_piece(Workspace *, Reader *, size_t at, size_t count);

/* Zero, or x, in `size` limbs on the stack. */
Sum new_sum(Workspace *, size_t size);
Sum sum_from(Workspace *, Number x, size_t size);

/* The same in x's place, which is the stack's top. */
Sum widened(Workspace *, Number x, size_t size);

/* sum += sign x 2^(64 at), for a sign of 1 or -1. Limbs of x that fall below the sum's are
 * dropped. */
void add_at(Workspace *, Sum *sum, ptrdiff_t at, Number x, int sign);

/* a + b, on the stack. */
Number sum_of(Workspace *, Number a, Number b);

/* How often 2 divides x > 0. */
u64 twos_of(Number x);

/* x = x 2^up / 2^down, which must be an integer. It moves to the stack's top only if it grows. */
void shift(Workspace *, Number *x, u64 up, u64 down);

/* Cut the low stack back to `mark`, but for these numbers, which move down. They lie past it. */
enum { MOST_KEPT = 14 };

void keep(Workspace *, char *mark, Number *const *numbers, int count);

#endif
