/* The node of a chunk of Gourdon's correction, built from its leaves. */
#ifndef PINTH_THEOREM2_CHUNK_H
#define PINTH_THEOREM2_CHUNK_H

#include "correction/easy.h"
#include "theorem2/node.h"
#include "theorem2/row.h"

enum { POWER_LEAF_STEPS = 16, LEAF_SCRATCH = 448 << 10 /* bytes of a leaf's tables */ };

/* The range lo <= k < hi <= N / 2 of a correction whose moduli are scale m_k^degree. */
typedef struct {
    Correction c;
    u64 scale, lo, hi;
    unsigned degree;
    int limbs;        /* of the largest modulus */
    u64 lift;         /* U and V are made for 2^lift times the share: see share.c */
    size_t leaf_room; /* bytes for each leaf, with which halves may be built at once */

    /* The part of the share that needs neither C nor S is added here, with no lift. Each of the
     * `terms` fractions is off by under a unit. If `as_fractions`, they are first added up in the
     * tree. */
    int as_fractions;
    i128 *columns;
    size_t words;
    u64 terms;

    ChunkNode node; /* the result */
} Chunk;

/* Build the node for degree 1 and scale 1, from the easy primes whose long sum ends in the range.
 */
int chunk_build_by_primes(Workspace *, Chunk *, const int *stop);

/* Build the node for any degree whose moduli fit WIDE_LIMBS, from terms k and N - 1 - k, whose
 * moduli stay whole. As S(N, N - 1 - k) = 2^N - S(N, k), and the two have opposite signs, they add
 * up. The 2^N is left out: it cancels the same term of the head. */
int chunk_build_by_powers(Workspace *, Chunk *, const int *stop);

/* Build only the node's block: A, B and T. */
int chunk_build_block(Workspace *, Chunk *, const int *stop);

#endif
