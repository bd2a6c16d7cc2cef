/* A constant from its series and its root, as a whole part and a fraction. */
#ifndef PINTH_EXPANSION_CONSTANT_H
#define PINTH_EXPANSION_CONSTANT_H

#include "expansion/series.h"
#include "numbers/real.h"

/* The constant is ((times S^sum / sqrt(under) + plus) / 2^twos)^power times numerator /
 * denominator, where S is the series' sum over `over`. `sum` is 1, -1, or 0 for no series; power is
 * 1 to 4, and twos under 64. */
typedef struct {
    u64 times, over, under, plus, numerator, denominator;
    int sum, twos, power;
} Recipe;

/* The constant is at least whole + fraction / R^size, and over that by under 2^error. */
typedef struct {
    u64 whole;
    Sum fraction;
    ptrdiff_t error;
} Expansion;

/* The constant, with a fraction of `limbs` limbs. The tail is the whole series, R(0), and the
 * fraction takes its place on the stack. */
Expansion constant_from_tail(Workspace *, const Recipe *, Tail, size_t limbs);

#endif
