#include "targets/dispatch.h"

#include "system/cpu.h"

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
    if (kernel == &pinth_avx512)
        return cpu_has_avx512();
    if (kernel == &pinth_avx2)
        return cpu_has_avx2_and_fma();
#endif
    return kernel != NULL;
}
