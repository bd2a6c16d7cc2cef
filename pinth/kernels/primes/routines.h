/* The sieve's inner loop, as each kernel provides it.
 *
 * Byte i of the sieve has a bit for each of the 8 numbers 30 i + SPOKES[b] prime to 30. */
#ifndef PINTH_PRIMES_ROUTINES_H
#define PINTH_PRIMES_ROUTINES_H

#include "word.h"

static const unsigned char SPOKES[8] = {1, 7, 11, 13, 17, 19, 23, 29};

enum {
    PATTERNED = 256, /* the multiples of the primes under this are copied in */
    PATTERNS = 51,   /* those primes, from 7 on */
    STAMP = 256,     /* bytes that are copied in at once */
};

/* The bytes of one prime, which repeat after p of them, and STAMP more. */
typedef struct {
    const unsigned char *bytes;
    unsigned p, step; /* STAMP mod p */
} Pattern;

typedef struct SieveRoutines {
    /* AND each pattern into `size` bytes, a multiple of STAMP. at[i] is the place in pattern i
     * where the bytes start, and is advanced past them. */
    void (*stamp)(unsigned char *bytes, size_t size, const Pattern *, unsigned *at);
} SieveRoutines;

#endif
