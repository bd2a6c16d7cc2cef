/* Copies the smallest primes into the sieve. Each kernel defines TARGET and WIDTH for it. */
#ifndef PINTH_PRIMES_STAMP_H
#define PINTH_PRIMES_STAMP_H

#include "primes/routines.h"
#include <string.h>

static TARGET void stamp(unsigned char *bytes, size_t size, const Pattern *patterns, unsigned *at) {
    typedef u64 words __attribute__((vector_size(8 * WIDTH)));

    enum { HELD = WIDTH == 8 ? 4 : 8 /* vectors */ };

    for (unsigned char *here = bytes; here < bytes + size; here += STAMP) {
        for (size_t part = 0; part < STAMP; part += HELD * sizeof(words)) {
            words x[HELD], y;
            for (size_t v = 0; v < HELD; v++)
                memcpy(x + v, here + part + v * sizeof y, sizeof y);
            for (int i = 0; i < PATTERNS; i++)
                for (size_t v = 0; v < HELD; v++) {
                    memcpy(&y, patterns[i].bytes + at[i] + part + v * sizeof y, sizeof y);
                    x[v] &= y;
                }
            for (size_t v = 0; v < HELD; v++)
                memcpy(here + part + v * sizeof y, x + v, sizeof y);
        }
        for (int i = 0; i < PATTERNS; i++) {
            at[i] += patterns[i].step;
            at[i] -= at[i] >= patterns[i].p ? patterns[i].p : 0;
        }
    }
}

static const SieveRoutines sieve_routines = {.stamp = stamp};

#endif
