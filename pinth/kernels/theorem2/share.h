/* A chunk's share, from the state at its start. */
#ifndef PINTH_THEOREM2_SHARE_H
#define PINTH_THEOREM2_SHARE_H

#include "theorem2/node.h"

/* -share modulo 1 in `words` limbs, within 2 units, somewhere on the low stack. S and E have the
 * pass's length, which is the node's lift. */
Number share_of(Workspace *, const ChunkNode *, Sum S, Sum E, size_t words);

#endif
