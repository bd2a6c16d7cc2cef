/* Which kernels were built, and which of them this CPU can run. */
#ifndef PINTH_TARGETS_DISPATCH_H
#define PINTH_TARGETS_DISPATCH_H

#include "lanes/kernel.h"

extern const Kernel pinth_scalar, pinth_avx512, pinth_avx2, pinth_neon;

/* The kernels built for this architecture, the best first, and then null. */
const Kernel *kernel_at(int index);
int kernel_runs_here(const Kernel *);

#endif
