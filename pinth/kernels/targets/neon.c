/* The kernel for NEON. */
#include "targets/dispatch.h"

#if defined(__aarch64__)
#include "lanes/neon.h"

#define KERNEL pinth_neon
#define NAME "neon"
#define SHORTEST 160
#include "targets/all.h"
#endif
