/* Stands in for the header of AVX2, with vectors of eight doubles that the compiler splits in two.
 * So a CPU without AVX-512 can check the routines at that kernel's width. */
#ifndef PINTH_LANES_AVX2_H
#define PINTH_LANES_AVX2_H

#define TARGET __attribute__((target("avx2,fma")))
#define REGISTER "+m"
#define WIDTH 8
#define FMA(a, b, c) fused(a, b, c)
#define SPREAD(x) spread(x)
#define ANY(mask) any((eight_masks)(mask))

typedef double eight __attribute__((vector_size(64)));
typedef long long eight_masks __attribute__((vector_size(64)));

static inline TARGET eight fused(eight a, eight b, eight c) {
    for (int i = 0; i < WIDTH; i++)
        c[i] = __builtin_fma(a[i], b[i], c[i]);
    return c;
}

static inline TARGET eight spread(double x) {
    return (eight){x, x, x, x, x, x, x, x};
}

static inline TARGET int any(eight_masks mask) {
    int found = 0;
    for (int i = 0; i < WIDTH; i++)
        found |= mask[i] != 0;
    return found;
}

#include "lanes/vector.h"

INLINE void transpose(vec *x) {
    for (int i = 0; i < WIDTH; i++)
        for (int j = 0; j < i; j++) {
            const double above = x[j][i];
            x[j][i] = x[i][j];
            x[i][j] = above;
        }
}

#endif
