/* A constant from its series and its root, as a whole part and a fraction. */
#ifndef PINTH_CONSTANT_H
#define PINTH_CONSTANT_H

#include "expansion/series.h"

/* The constant is ((times S^sum / sqrt(under) + plus) / 2^twos)^power, where S is the series' sum
 * over `over`. `sum` is 1, -1, or 0 for no series; power is 1 to 4, and twos under 64. */
typedef struct {
    u64 times, over, under, plus;
    int sum, twos, power;
} Recipe;

/* The constant is at least whole + fraction / R^size, and over that by under 2^error. */
typedef struct {
    u64 whole;
    Sum fraction;
    ptrdiff_t error;
} Expansion;

/* With a fraction of `limbs` limbs, which takes the place of the tail, R(0). */
Expansion constant_from(Workspace *, const Recipe *, Tail, size_t limbs);

#endif
