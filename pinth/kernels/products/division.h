/* Division by an odd number from the lowest limb up (Hensel's), a piece at a time.
 *
 * With R = 2^(64 piece), the lowest piece of x / D is e = x / D modulo R. Taking e D from x clears
 * that piece of x, and e takes its place. */
#ifndef PINTH_DIVISION_H
#define PINTH_DIVISION_H

#include "products/product.h"

/* 1 / D modulo 2^(64 count), for an odd D, going on from `start`, which may have no limbs. Its
 * users check it. */
Sum inverse_of(Workspace *, Number D, size_t count, Sum start);
u128 inverse_time(const Workspace *, size_t count);

/* x = x / D modulo its size, in the best pieces that fit the room. `start` is as above. A wrong
 * quotient, also from a wrong inverse, leaves x with a residue that is not its own. */
void divide_in_place(Workspace *, Sum *x, Number D, Sum start);

#endif
