/* A kernel on vectors of doubles, written once for every instruction set.
 *
 * The including file has included that set's header from lanes/. It defines KERNEL and NAME, and
 * SHORTEST for the transform. */
#include "correction/on_lanes.h"
#include "logarithms/on_lanes.h"
#include "numbers/on_lanes.h"
#include "powers/on_lanes.h"
#include "primes/stamp.h"
#include "transform/on_lanes.h"

const Kernel KERNEL = {
    .name = NAME,
    .width = WIDTH,
    .scalar = &pinth_scalar,
    .transform = &transform_routines,
    .residues = &residue_routines,
    .sieve = &sieve_routines,
    .powers = &power_routines,
    .correction = &correction_routines,
    .logarithms = &logarithm_routines,
};
