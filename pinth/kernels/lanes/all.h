/* The kernel of kernel.h on vectors of doubles, written once for every instruction set.
 *
 * The including file defines KERNEL, NAME and SHORTEST. Before vector.h it defines TARGET,
 * REGISTER, WIDTH (lanes in a vector), FMA, SPREAD and ANY; and after it `transpose`, for WIDTH
 * vectors.
 */
#include "correction/on_lanes.h"
#include "correction/walk.h"
#include "powers/on_lanes.h"
#include "products/butterflies.h"
#include "products/column_sums.h"
#include "products/remainders.h"
#include "products/rows.h"
#include "products/tiles.h"

const Kernel KERNEL = {NAME,        power_sum, powers,   walk,      steps,    blocks,
                       add_columns, WIDTH,     SHORTEST, make_rows, convolve, recombine};
