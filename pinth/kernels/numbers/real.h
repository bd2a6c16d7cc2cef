/* Positive numbers with a floating point, to a given number of limbs, with quotients and roots.
 *
 * Write R for 2^64. A result "to L limbs" is within R^-L of the exact one, relatively. */
#ifndef PINTH_NUMBERS_REAL_H
#define PINTH_NUMBERS_REAL_H

#include "numbers/product.h"

/* The number m R^e. */
typedef struct {
    Number m;
    ptrdiff_t e;
} Real;

/* The `top` with R^(top - 1) <= x < R^top. */
static inline ptrdiff_t real_top(Real x) {
    return x.e + (ptrdiff_t)x.m.size;
}

/* The same with 2 in place of R. */
static inline ptrdiff_t real_bits(Real x) {
    return 64 * x.e + number_bits(x.m);
}

/* word R^e, on the stack. */
static inline Real real_of(Workspace *w, u64 word, ptrdiff_t e) {
    return (Real){number_copy(w, &word, 1), e};
}

/* x to that many limbs, rounded down. It shares the limbs of x. */
Real real_cut(Workspace *, Real x, size_t limbs);

/* pairs[0] pairs[1] + pairs[2] pairs[3] + ..., to that many limbs, on the stack. The sum must not
 * be zero. The result is never more than the exact sum. */
Real real_sum(Workspace *, int terms, const Real *pairs, size_t limbs);

static inline Real real_product(Workspace *w, Real a, Real b, size_t limbs) {
    return real_sum(w, 1, (Real[]){a, b}, limbs);
}

/* x / y, to that many limbs. The result takes the place of all that lies on the low stack past
 * `mark`, which may include x and y. If x is there and above y, the work is in place, and needs
 * little room. */
Real real_quotient(Workspace *, char *mark, Real x, Real y, size_t limbs);

/* x / word, to that many limbs, on the stack. */
Real real_over_word(Workspace *, Real x, u64 word, size_t limbs);

/* total += U / Q, within 2 units of the total's last limb, for U / Q under 2^63. The total is a
 * fraction modulo 1. All that lies on the low stack past `mark` is lost. */
void real_add_quotient(Workspace *, char *mark, Sum *total, Number U, Number Q);

/* 1 / sqrt(d) for d > 0, on the stack. */
Real real_inverse_root(Workspace *, u64 d, size_t limbs);

/* base^n exactly, on the stack. The whole limbs that its twos make are in the exponent. */
Real real_power(Workspace *, u64 base, u64 n);

/* The fraction that follows n digits of x in that base: base^n x modulo 1, in `limbs` limbs. It is
 * short by under R / 4 units of the last limb, modulo 1. x is all that lies on the low stack past
 * `mark`, and the result takes its place. */
Sum real_fraction_after(Workspace *, char *mark, Real x, u64 base, u64 n, size_t limbs);

#endif
