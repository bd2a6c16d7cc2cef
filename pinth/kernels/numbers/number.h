/* Long natural numbers in a workspace. Each carries its residue modulo CHECK_PRIME.
 *
 * This is the running check. Only number_from_limbs takes a residue on trust, from the limbs. Every
 * other step works its result's residue out from those of its operands. So a wrong limb, wherever
 * it comes from, fails the check of the next product that uses it, or number_check.
 *
 * Write R for 2^64, the weight of one limb. */
#ifndef PINTH_NUMBERS_NUMBER_H
#define PINTH_NUMBERS_NUMBER_H

#include "numbers/residue.h"
#include "numbers/sweep.h"

typedef struct {
    u64 *limbs;  /* the lowest first */
    size_t size; /* the top limb is not zero, so 0 has no limbs */
    u64 residue;
} Number;

/* A number modulo R^size that is changed in place. It keeps its size, so its top limbs may be 0. */
typedef Number Sum;

/* The number that these limbs hold. They stay where they are. */
Number number_from_limbs(Workspace *, u64 *limbs, size_t size);

/* The same number, as a copy on the low stack. */
Number number_copy(Workspace *, const u64 *limbs, size_t size);

/* Fail unless the limbs of x have its residue. */
void number_check(Workspace *, Number x);

/* From little-endian bytes, and to 8 of them for each limb. */
Number number_from_bytes(Workspace *, const unsigned char *bytes, size_t size);
void number_to_bytes(unsigned char *bytes, Number x);

/* x modulo R^count, and x / R^count rounded down. Both share the limbs of x. */
Number number_low(Workspace *, Number x, size_t count);
Number number_high(Workspace *, Number x, size_t count);

/* a + b, on the low stack. */
Number number_add(Workspace *, Number a, Number b);

/* x = x word, in place, for a word that is not zero. x must have room for one more limb. */
static inline void number_scale(Number *x, u64 word) {
    x->size = limbs_scale(x->limbs, x->size, word);
    x->residue = residue_times(x->residue, word);
}

/* The bits of x. */
static inline ptrdiff_t number_bits(Number x) {
    return x.size ? 64 * ((ptrdiff_t)x.size - 1) + bit_length(x.limbs[x.size - 1]) : 0;
}

/* How often 2 divides x > 0. */
u64 number_twos(Number x);

/* x = x 2^up / 2^down, which must be an integer. If x grows, it moves to the low stack's top. */
void number_shift(Workspace *, Number *x, u64 up, u64 down);

/* Reads a number in pieces, in any order. At the last piece it checks that they made up the whole.
 */
typedef struct {
    Number whole;
    size_t taken; /* limbs so far */
    u64 residue;  /* of those, each in its place */
} PieceReader;

/* The `count` limbs from limb `at` on, or as many of those as there are. */
Number number_read_piece(Workspace *, PieceReader *, size_t at, size_t count);

/* Free the low stack down to `mark`, but for these numbers, which move down to there. They must all
 * lie past the mark, and there are at most MOST_COMPACTED. */
enum { MOST_COMPACTED = 14 };

void numbers_compact(Workspace *, char *mark, Number *const *numbers, int count);

/* A copy of x on the high stack. */
Number number_set_aside(Workspace *, Number x);

/* Zero, or a copy of x, as a sum of `size` limbs on the low stack. */
Sum sum_zero(Workspace *, size_t size);
Sum sum_from(Workspace *, Number x, size_t size);

/* The same in the place of x, which must be the top piece of the low stack. */
Sum sum_widened(Workspace *, Number x, size_t size);

/* sum += sign x R^at, for a sign of 1 or -1. If at < 0, the lowest -at limbs of x are dropped. */
void sum_add_at(Workspace *, Sum *sum, ptrdiff_t at, Number x, int sign);

/* The sum's value as a number, which shares its limbs. */
static inline Number sum_trimmed(Sum x) {
    return (Number){x.limbs, limbs_significant(x.limbs, x.size), x.residue};
}

#endif
