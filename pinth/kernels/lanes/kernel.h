/* A kernel: the inner loops of every algorithm, compiled for one instruction set.
 *
 * Each algorithm declares its own table of routines, in the routines.h of its folder. It implements
 * them on vectors in its on_lanes.h, and in plain integers in its on_words.h. The folder targets/
 * compiles the first for each vector unit, and the second as the scalar kernel. */
#ifndef PINTH_LANES_KERNEL_H
#define PINTH_LANES_KERNEL_H

#include "system/floats.h"
#include "word.h"

#define LANE_LIMIT ((u64)1 << 49) /* the largest modulus on lanes: see vector.h */
#define FOLD_LIMIT ((u64)1 << 48) /* the largest modulus times a factor folded into a squaring */

typedef struct Kernel Kernel;

struct Kernel {
    const char *name;
    int width;            /* the lanes of a vector; 0 in the scalar kernel */
    const Kernel *scalar; /* the scalar kernel, which takes moduli of any size */
    const struct TransformRoutines *transform; /* null in the scalar kernel */
    const struct ResidueRoutines *residues;
    const struct SieveRoutines *sieve;
    const struct PowerRoutines *powers;
    const struct CorrectionRoutines *correction;
    const struct LogarithmRoutines *logarithms;
};

/* The kernel itself if it is exact for numbers up to `largest`, or else the scalar one. */
static inline const Kernel *kernel_for(const Kernel *kernel, u64 largest) {
    return largest <= LANE_LIMIT ? kernel : kernel->scalar;
}

#endif
