/* The kernel for AVX-512. */
#include "targets/dispatch.h"

#if defined(__x86_64__)
#include "lanes/avx512.h"

#define KERNEL pinth_avx512
#define NAME "avx512"
#define SHORTEST 52
#include "targets/all.h"
#endif
