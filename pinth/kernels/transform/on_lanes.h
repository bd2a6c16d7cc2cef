/* The transform's routines on vectors. It has no scalar version: GMP multiplies there. */
#ifndef PINTH_TRANSFORM_ON_LANES_H
#define PINTH_TRANSFORM_ON_LANES_H

#include "transform/remainders.h"
#include "transform/routines.h"
#include "transform/rows.h"
#include "transform/tiles.h"

static const TransformRoutines transform_routines = {
    .shortest = SHORTEST,
    .make_rows = make_rows,
    .convolve = convolve,
    .undo_rows = undo_rows,
    .recombine = recombine,
};

#endif
