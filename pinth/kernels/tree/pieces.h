/* How a pass of pass.c cuts the state: the fastest way that fits the room in its workspace. */
#ifndef PINTH_PIECES_H
#define PINTH_PIECES_H

#include "tree/state.h"

/* Of the pass's limbs, `folds` pieces are folded away, and `size` are left for the share. */
typedef struct {
    size_t piece, folds, size;
} Pieces;

Pieces cut_into_pieces(Workspace *, const Pass *, size_t length);

#endif
