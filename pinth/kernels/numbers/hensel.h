/* Division by an odd number from the lowest limb up (Hensel's), a piece at a time.
 *
 * With R = 2^(64 piece), the lowest piece of x / D is e = x / D modulo R. Taking e D from x clears
 * that piece of x, and e takes its place. */
#ifndef PINTH_NUMBERS_HENSEL_H
#define PINTH_NUMBERS_HENSEL_H

#include "numbers/product.h"

/* 1 / D modulo 2^(64 count), for an odd D. `start` is a shorter inverse to go on from, or has no
 * limbs. The result is not checked here, so its users must check it. */
Sum hensel_inverse(Workspace *, Number D, size_t count, Sum start);

/* Its time, in the unit of product_transform_time. */
u128 hensel_inverse_time(const Workspace *, size_t count);

/* x = x / D modulo 2^(64 x->size), in the fastest pieces that fit the room. `start` is as above. A
 * wrong quotient, also from a wrong inverse, leaves x with a residue that is not its own. */
void hensel_divide(Workspace *, Sum *x, Number D, Sum start);

#endif
