/* What the CPU offers. */
#ifndef PINTH_SYSTEM_CPU_H
#define PINTH_SYSTEM_CPU_H

/* Whether an x86-64 CPU has those instructions, and the system saves their registers. */
int cpu_has_avx512(void);
int cpu_has_avx2_and_fma(void);

/* Tell the CPU that this thread is spinning, so that it may favour another. */
static inline void cpu_pause(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

#endif
