/* The vector operations of NEON: two doubles in a vector, and 32 registers. Every AArch64 CPU has
 * it. */
#ifndef PINTH_LANES_NEON_H
#define PINTH_LANES_NEON_H

#include <arm_neon.h>

#define TARGET
#define REGISTER "+w"
#define WIDTH 2
#define FMA(a, b, c) ((vec)vfmaq_f64((float64x2_t)(c), (float64x2_t)(a), (float64x2_t)(b)))
#define SPREAD(x) ((vec)vdupq_n_f64(x))
#define ANY(mask) ((mask)[0] | (mask)[1])
#include "lanes/vector.h"

INLINE void transpose(vec *x) {
    const vec first = {x[0][0], x[1][0]};
    const vec second = {x[0][1], x[1][1]};
    x[0] = first;
    x[1] = second;
}

#endif
