/* The kernel of kernel.h on vectors of doubles, written once for every instruction set.
 *
 * The including file defines KERNEL, NAME, TARGET, REGISTER, WIDTH (lanes in a vector), FMA and
 * SPREAD. */
#include "lanes/vector.h"

#include "correction/on_lanes.h"
#include "powers/on_lanes.h"

const Kernel KERNEL = {NAME, power_sum, powers, evaluate, steps, blocks};
