#include "system/clocks.h"

#ifdef _WIN32
#include <windows.h>

u64 clock_elapsed(void) {
    LARGE_INTEGER ticks;
    LARGE_INTEGER ticks_a_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&ticks_a_second);
    return (u64)((u128)ticks.QuadPart * 1000000000 / (u64)ticks_a_second.QuadPart);
}

static u64 nanoseconds(FILETIME time) {
    return 100 * ((u64)time.dwHighDateTime << 32 | time.dwLowDateTime);
}

u64 clock_of_thread(void) {
    FILETIME created, ended, in_system, in_program;
    GetThreadTimes(GetCurrentThread(), &created, &ended, &in_system, &in_program);
    return nanoseconds(in_system) + nanoseconds(in_program);
}

#else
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
#endif
