/* all.h on AVX-512: eight doubles a vector, 32 registers. */
#include "lanes/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define KERNEL pinth_avx512
#define NAME "avx512"
#define TARGET __attribute__((target("avx512f,avx512dq")))
#define REGISTER "+v"
#define WIDTH 8
#define FMA(a, b, c) _mm512_fmadd_pd(a, b, c)
#define SPREAD(x) _mm512_set1_pd(x)
#include "lanes/all.h"
#endif
