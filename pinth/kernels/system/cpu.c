#include "system/cpu.h"

#if defined(__x86_64__)
#include <cpuid.h>

/* This asks the CPU itself. __builtin_cpu_supports needs a run-time library, and with some linkers
 * it denies every feature. */
enum {
    /* Bits of XCR0: the registers that the system saves when it switches threads. */
    SAVES_YMM = 0x06,
    SAVES_ZMM = 0xE6,
};

static int has_all(unsigned bits, unsigned wanted) {
    return (bits & wanted) == wanted;
}

/* Whether it has AVX and FMA, those `features` of CPUID's leaf 7, and those `saved` registers. */
static int supports(unsigned features, unsigned saved) {
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, bit_OSXSAVE | bit_AVX | bit_FMA))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if (!has_all(a, saved))
        return 0;
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && has_all(b, features);
}

int cpu_has_avx512(void) {
    return supports(bit_AVX512F | bit_AVX512DQ, SAVES_ZMM);
}

int cpu_has_avx2_and_fma(void) {
    return supports(bit_AVX2, SAVES_YMM);
}
#endif
