/* Which kernels exist, and which this CPU can run. */
#include "lanes/kernel.h"

const Kernel *kernel_at(int index) {
    static const Kernel *const built[] = {
#if defined(__x86_64__)
        &pinth_avx512,
        &pinth_avx2,
#elif defined(__aarch64__)
        &pinth_neon,
#endif
        &pinth_scalar,
        NULL,
    };
    return built[index];
}

int kernel_runs_here(const Kernel *kernel) {
#if defined(__x86_64__)
    /* These built-ins also ask XGETBV whether the system saves the wide registers. */
    __builtin_cpu_init();
    if (kernel == &pinth_avx512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if (kernel == &pinth_avx2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    return kernel != NULL;
}
