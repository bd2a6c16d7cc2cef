#include "system/clocks.h"

#include <time.h>

static u64 nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (u64)now.tv_sec * 1000000000 + (u64)now.tv_nsec;
}

u64 clock_elapsed(void) {
    return nanoseconds(CLOCK_MONOTONIC);
}

u64 clock_of_thread(void) {
    return nanoseconds(CLOCK_THREAD_CPUTIME_ID);
}
