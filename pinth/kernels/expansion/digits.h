/* The digits of a fraction in any base, from the left, with no division.
 *
 * Of a span of digits, the first h are those of its fraction cut short, and the others are those
 * of the fraction of base^h times it. h is a leaf's digits times a power of two, so a whole level
 * shares that power. Each leaf is certain by itself, so digits can be used as they come. */
#ifndef PINTH_DIGITS_H
#define PINTH_DIGITS_H

#include "products/product.h"

enum { MOST_LEVELS = 64 };

/* `count` digits, after the `first` ones. They lead fraction / R^size. */
typedef struct {
    Sum fraction;
    u64 first, count;
} Span;

typedef struct {
    /* The caller's. The true number is over the first fraction by under 2^-(guard + 1) of its last
     * digit. The first `skip` digits are not wanted. */
    u64 base, count, leaf, guard, skip;

    u64 radix; /* the largest power of the base in a word */
    int width; /* its digits */
    u64 log2;  /* of the base, times 2^56 and rounded up */
    size_t moved;
    Number powers[MOST_LEVELS]; /* base^(leaf 2^i) over R^(moved 2^i), on the high stack */
    Span waiting[MOST_LEVELS];  /* on the low stack; the last is the next */
    int depth;
    int begun; /* and then: */
    u64 rest;  /* the top limb of the fraction that follows the digits so far */
} Digits;

/* The limbs that a fraction needs for that many digits. */
size_t limbs_for_digits(u64 base, u64 count, u64 guard);

/* The fraction has those limbs, and is the last thing on the low stack. */
void digits_start(Workspace *, Digits *, Sum fraction);

/* Write the next digits, as many as come in one piece of at most `most`, or a leaf. Returns how
 * many; the last have been given once no span is waiting. Fails as UNCERTAIN if the guard cannot
 * tell one of them. */
u64 digits_next(Workspace *, Digits *, char *text, u64 most);

#endif
