#include "system/cpu.h"

#if defined(__x86_64__)
/* These built-ins also ask XGETBV whether the system saves the wide registers. */
#define SUPPORTS(feature) (__builtin_cpu_init(), __builtin_cpu_supports(feature))
#else
#define SUPPORTS(feature) 0
#endif

int cpu_has_avx512(void) {
    return SUPPORTS("avx512f") && SUPPORTS("avx512dq");
}

int cpu_has_avx2_and_fma(void) {
    return SUPPORTS("avx2") && SUPPORTS("fma");
}
