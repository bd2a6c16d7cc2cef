/* Exact division of several numbers by one divisor. Write R for 2^64.
 *
 * An exact quotient is the product with the divisor's inverse, modulo anything larger than the
 * quotient. Modulo a power of R, that is Hensel's division. Modulo R^L - 1 it is a product that
 * wraps around, whose transform is half as long. */
#ifndef PINTH_NUMBERS_DIVISOR_H
#define PINTH_NUMBERS_DIVISOR_H

#include "numbers/product.h"

/* The number odd 2^twos. */
typedef struct {
    Number odd;
    u64 twos;
    size_t wraps_at; /* L, if the inverse is modulo R^L - 1, and else 0 */
    Number inverse;  /* of `odd`. It has no limbs if `odd` is short */
} Divisor;

/* The divisor, for quotients of up to `longest` limbs. Its inverse goes on the low stack.
 *
 * `wraps_at` is 0, or a power of two from 64 on for which `odd` is prime to R^wraps_at - 1. It is
 * used if the kernel has a transform and GMP is there to find the inverse. */
Divisor divisor_of(Workspace *, Number odd, u64 twos, size_t longest, size_t wraps_at);

/* Divide up to MOST_SUMS numbers in place. Each quotient is checked by its residue, so a number
 * that is not a multiple of the divisor fails the work.
 *
 * If the divisor wraps, and a quotient would be too long for that or the room too short, none of
 * the numbers is divided. */
void divisor_divide(Workspace *, const Divisor *, Number *numbers, int count);

#endif
