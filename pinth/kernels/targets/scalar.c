/* The kernel in 64-bit integers. It runs on any CPU, takes the moduli that are past the lanes'
 * range, and is the plain version that the others are tested against. */
#include "targets/dispatch.h"

/* The sieve's routine needs only logical operations, which the compiler can do on any vectors. */
#define TARGET
#define WIDTH 2

#include "correction/on_words.h"
#include "logarithms/on_words.h"
#include "numbers/on_words.h"
#include "powers/on_words.h"
#include "primes/stamp.h"

const Kernel pinth_scalar = {
    .name = "scalar",
    .scalar = &pinth_scalar,
    .residues = &residue_routines,
    .sieve = &sieve_routines,
    .powers = &power_routines,
    .correction = &correction_routines,
    .logarithms = &logarithm_routines,
};
