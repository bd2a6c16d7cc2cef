/* The kernel of kernel.h on vectors of doubles, written once for every instruction set.
 *
 * The including file defines KERNEL, NAME and SHORTEST. Before vector.h it defines TARGET,
 * REGISTER, WIDTH (lanes in a vector), FMA, SPREAD and ANY; and after it `transpose`, for WIDTH
 * vectors.
 */
#include "correction/on_lanes.h"
#include "correction/walk.h"
#include "powers/on_lanes.h"
#include "primes/stamp.h"
#include "products/butterflies.h"
#include "products/column_sums.h"
#include "products/remainders.h"
#include "products/tiles.h"

#include "logarithms/on_lanes.h"
#include "products/rows.h"

const Kernel KERNEL = {
    .name = NAME,
    .power_sum = power_sum,
    .powers = powers,
    .walk = walk,
    .steps = steps,
    .blocks = blocks,
    .stamp = stamp,
    .prime_shares = prime_shares,
    .series_steps = series_steps,
    .partial_sums = partial_sums,
    .add_columns = add_columns,
    .width = WIDTH,
    .shortest = SHORTEST,
    .make_rows = make_rows,
    .convolve = convolve,
    .undo_rows = undo_rows,
    .recombine = recombine,
};
