/* The vector operations of AVX-512: eight doubles in a vector, and 32 registers. */
#ifndef PINTH_LANES_AVX512_H
#define PINTH_LANES_AVX512_H

#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512dq")))
#define REGISTER "+v"
#define WIDTH 8
#define FMA(a, b, c) _mm512_fmadd_pd(a, b, c)
#define SPREAD(x) _mm512_set1_pd(x)
#define ANY(mask) _mm512_test_epi64_mask((__m512i)(mask), (__m512i)(mask))
#include "lanes/vector.h"

INLINE void transpose(vec *x) {
    vec pairs[8], quads[8];
    EACH(v, 4) {
        pairs[v] = _mm512_unpacklo_pd(x[2 * v], x[2 * v + 1]);
        pairs[v + 4] = _mm512_unpackhi_pd(x[2 * v], x[2 * v + 1]);
    }
    EACH(v, 4) {
        quads[v] = _mm512_shuffle_f64x2(pairs[2 * v], pairs[2 * v + 1], 0x88);
        quads[v + 4] = _mm512_shuffle_f64x2(pairs[2 * v], pairs[2 * v + 1], 0xDD);
    }
    EACH(v, 4) {
        x[v] = _mm512_shuffle_f64x2(quads[2 * v], quads[2 * v + 1], 0x88);
        x[v + 4] = _mm512_shuffle_f64x2(quads[2 * v], quads[2 * v + 1], 0xDD);
    }
}

#endif
