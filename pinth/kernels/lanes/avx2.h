/* The vector operations of AVX2 with FMA: four doubles in a vector, and 16 registers. */
#ifndef PINTH_LANES_AVX2_H
#define PINTH_LANES_AVX2_H

#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma")))
#define REGISTER "+x"
#define WIDTH 4
#define FMA(a, b, c) _mm256_fmadd_pd(a, b, c)
#define SPREAD(x) _mm256_set1_pd(x)
#define ANY(mask) _mm256_movemask_pd((__m256d)(mask))
#include "lanes/vector.h"

INLINE void transpose(vec *x) {
    const vec a = _mm256_unpacklo_pd(x[0], x[1]);
    const vec b = _mm256_unpackhi_pd(x[0], x[1]);
    const vec c = _mm256_unpacklo_pd(x[2], x[3]);
    const vec d = _mm256_unpackhi_pd(x[2], x[3]);
    x[0] = _mm256_permute2f128_pd(a, c, 0x20);
    x[1] = _mm256_permute2f128_pd(b, d, 0x20);
    x[2] = _mm256_permute2f128_pd(a, c, 0x31);
    x[3] = _mm256_permute2f128_pd(b, d, 0x31);
}

#endif
