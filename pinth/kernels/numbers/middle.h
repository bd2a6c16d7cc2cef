/* Middle products: only some of the columns of a long multiplication.
 *
 * Write R for 2^64. Column k of a b is c_k, the sum of a_i b_j over i + j = k, so that a b is the
 * sum of c_k R^k. The middle product from column `first` on is the sum of c_(first + t) R^t over
 * t < count. It lacks the carry from the columns before, which is under R^2: each column is under
 * m R^2, where m < R / 2 is the size of b.
 *
 * A transform that wraps around needs only count + m points for it, however long a is. */
#ifndef PINTH_NUMBERS_MIDDLE_H
#define PINTH_NUMBERS_MIDDLE_H

#include "numbers/convolution.h"

/* Up to this many columns are faster as dot products than by the transform. */
enum { FEW_COLUMNS = 32 };

/* The shape for `count` columns, where b has `size` limbs. It has length 0 for few columns. */
Shape middle_shape(size_t count, size_t size);

/* The middle product, on the low stack. A shape of length 0 takes at most FEW_COLUMNS.
 *
 * The result and b are checked against the limbs of a. The caller must then check those. */
Number middle_product(Workspace *, Shape, Number a, Operand *b, size_t first, size_t count);

#endif
