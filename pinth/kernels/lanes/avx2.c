/* all.h on AVX2 with FMA: four doubles a vector, 16 registers. */
#include "lanes/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define KERNEL pinth_avx2
#define NAME "avx2"
#define TARGET __attribute__((target("avx2,fma")))
#define REGISTER "+x"
#define WIDTH 4
#define FMA(a, b, c) _mm256_fmadd_pd(a, b, c)
#define SPREAD(x) _mm256_set1_pd(x)
#include "lanes/all.h"
#endif
