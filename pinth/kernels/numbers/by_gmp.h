/* A sum of products by GMP: short ones, and all on the scalar kernel. */
#ifndef PINTH_NUMBERS_BY_GMP_H
#define PINTH_NUMBERS_BY_GMP_H

#include "numbers/convolution.h"

/* The sum, in `size` limbs on the low stack. It is not checked here. */
u64 *by_gmp_sum(Workspace *, size_t size, const ProductSum *);

#endif
