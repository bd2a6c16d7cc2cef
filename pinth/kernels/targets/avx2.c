/* The kernel for AVX2 with FMA. */
#include "targets/dispatch.h"

#if defined(__x86_64__)
#include "lanes/avx2.h"

#define KERNEL pinth_avx2
#define NAME "avx2"
#define SHORTEST 80
#include "targets/all.h"
#endif
