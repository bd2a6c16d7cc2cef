/* The routines of routines.h in 64-bit integers. */
#ifndef PINTH_POWERS_ON_WORDS_H
#define PINTH_POWERS_ON_WORDS_H

#include "powers/routines.h"

static void multiply_by_powers(u64 *y, const u64 *x, const u64 *e, const u64 *m) {
    for (size_t i = 0; i < BATCH; i++) {
        if (!e[i])
            continue;
        Modulus d = modulus_of(m[i]);
        y[i] = mul_mod(y[i], pow_mod(x[i], e[i], &d), &d);
    }
}

static const PowerRoutines power_routines = {.multiply_by_powers = multiply_by_powers};

#endif
