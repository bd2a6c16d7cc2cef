/* Radix conversion: the digits of a fraction in any base, from the left, with no division.
 *
 * Of a span of digits, the first h are those of its fraction cut short, and the others are those
 * of the fraction of base^h times it. h is a leaf's digits times a power of two, so a whole level
 * shares that power. Each leaf is certain by itself, so digits can be used as they come. */
#ifndef PINTH_EXPANSION_RADIX_H
#define PINTH_EXPANSION_RADIX_H

#include "numbers/real.h"

enum { MOST_LEVELS = 64 };

/* `count` digits that come after the `first` ones. They are the first digits of fraction / R^size.
 */
typedef struct {
    Sum fraction;
    u64 first, count;
} Span;

typedef struct {
    /* The caller sets these four. Modulo 1, the true number is over the first fraction by under
     * 2^-(guard + 1) of its last digit. */
    u64 base, count, leaf, guard;

    u64 radix;    /* the largest power of the base in a word */
    int width;    /* the digits in that power */
    u64 log2;     /* of the base, times 2^56 and rounded up */
    size_t moved; /* the whole limbs in the twos of base^leaf, which need no product */
    Operand powers[MOST_LEVELS]; /* base^(leaf 2^i) over R^(moved 2^i), on the high stack */
    Shape shapes[MOST_LEVELS];   /* of the powers that are held */
    Span waiting[MOST_LEVELS];   /* on the low stack; the last is the next */
    int depth;                   /* how many are waiting */
    int begun;                   /* some digits have been written */
    u64 rest;                    /* the top limb of the fraction that follows the digits so far */
} RadixConversion;

/* The limbs that a fraction needs for that many digits. */
size_t radix_limbs(u64 base, u64 count, u64 guard);

/* Begin the conversion. The fraction has the limbs that radix_limbs gives, and is the last thing on
 * the low stack. */
void radix_start(Workspace *, RadixConversion *, Sum fraction);

/* Write the next digits, as many as come in one piece of at most `most`, or a leaf. Returns how
 * many; the last have been given once no span is waiting. Fails as UNCERTAIN if the guard cannot
 * tell one of them. */
u64 radix_next(Workspace *, RadixConversion *, char *text, u64 most);

#endif
