/* Positive numbers with a floating point, to a given number of limbs, with quotients and roots.
 *
 * Write R for 2^64. A result "to L limbs" is within R^-L of the exact one, relatively. */
#ifndef PINTH_REAL_H
#define PINTH_REAL_H

#include "products/product.h"

/* m R^e */
typedef struct {
    Number m;
    ptrdiff_t e;
} Real;

/* R^(top - 1) <= x < R^top, and the same with 2 for R. */
static inline ptrdiff_t top_of(Real x) {
    return x.e + (ptrdiff_t)x.m.size;
}

static inline ptrdiff_t bits_of(Real x) {
    return 64 * (top_of(x) - 1) + bit_length(x.m.limbs[x.m.size - 1]);
}

/* word R^e, on the stack. */
static inline Real real_of(Workspace *w, u64 word, ptrdiff_t e) {
    return (Real){copy_of(w, &word, 1), e};
}

/* x to that many limbs, where it is. It is never more than x. */
Real cut_to(Workspace *, Real x, size_t limbs);

/* pairs[0] pairs[1] + pairs[2] pairs[3] + ..., which is not zero, on the stack. It is never more
 * than the exact sum. */
Real sum_to(Workspace *, int terms, const Real *pairs, size_t limbs);

static inline Real product_to(Workspace *w, Real a, Real b, size_t limbs) {
    return sum_to(w, 1, (Real[]){a, b}, limbs);
}

/* x / y. They are all that lies on the low stack past `mark`, and the result takes their place. */
Real quotient_to(Workspace *, char *mark, Real x, Real y, size_t limbs);

/* 1 / sqrt(d) for d > 0, on the stack. */
Real inverse_root_to(Workspace *, u64 d, size_t limbs);

#endif
