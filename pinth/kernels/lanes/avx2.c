/* all.h on AVX2 with FMA: four doubles a vector, 16 registers. */
#include "lanes/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define KERNEL pinth_avx2
#define NAME "avx2"
#define SHORTEST 80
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

#include "lanes/all.h"
#endif
