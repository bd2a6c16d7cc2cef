#include "system/floats.h"

#if defined(__x86_64__)
#include <xmmintrin.h>

/* Doubles follow MXCSR. The x87 unit has a rounding mode of its own, which may differ, and which
 * the C library asks in places. Each is stored as its difference from the plain one. */
enum {
    RAISED = 0x3F,
    PLAIN_SSE = 0x1F80,
#ifdef _WIN32
    PLAIN_X87 = 0x27F, /* Windows starts that unit with 53 bits of precision, and not 64 */
#else
    PLAIN_X87 = 0x37F,
#endif
};

u64 floats_get_mode(void) {
    uint16_t x87;
    __asm__ volatile("fnstcw %0" : "=m"(x87));
    return ((_mm_getcsr() & ~RAISED) ^ PLAIN_SSE) | (u64)(x87 ^ PLAIN_X87) << 32;
}

static void load(u64 mode) {
    const uint16_t x87 = (uint16_t)(mode >> 32) ^ PLAIN_X87;
    __asm__ volatile("fldcw %0" : : "m"(x87));
    _mm_setcsr((_mm_getcsr() & RAISED) | ((uint32_t)mode ^ PLAIN_SSE));
}

#elif defined(__aarch64__)

u64 floats_get_mode(void) {
    u64 mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

static void load(u64 mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}

#else
#include <fenv.h>

u64 floats_get_mode(void) {
    return (u64)(fegetround() ^ FE_TONEAREST);
}

static void load(u64 mode) {
    fesetround((int)mode ^ FE_TONEAREST);
}
#endif

void floats_set_mode(u64 mode) {
    if (mode != floats_get_mode())
        load(mode);
}

u64 floats_enter_plain(void) {
    const u64 mode = floats_get_mode();
    if (mode != PLAIN_FLOATS)
        load(PLAIN_FLOATS);
    return mode;
}
