#include "numbers/residue.h"

#include "numbers/routines.h"
#include "numbers/sweep.h"

/* The limbs that one set of column sums takes. It is a multiple of the period, so each run of them
 * has the weight 1. A column then has 2^16 limbs, where its sums allow up to 2^32 - 1. */
enum { RUN_LIMBS = CHECK_PERIOD << 16 };

static Modulus check;
static u64 weight[CHECK_PERIOD + 1]; /* 2^(64 i) */

void residue_prepare(void) {
    check = modulus_of(CHECK_PRIME);
    for (u64 i = 0; i <= CHECK_PERIOD; i++)
        weight[i] = pow_mod(2, 64 * i, &check);
}

u64 residue_times(u64 a, u64 b) {
    return mul_mod(a, b, &check);
}

u64 residue_combination(u64 a, u64 x, u64 b, u64 y) {
    u64 quotient;
    return modulus_divide((u128)a * x + (u128)b * y, &check, &quotient);
}

u64 residue_moved(u64 a, ptrdiff_t limbs) {
    return mul_mod(a, weight[(limbs % CHECK_PERIOD + CHECK_PERIOD) % CHECK_PERIOD], &check);
}

u64 residue_shifted(u64 a, u64 bits) {
    return mul_mod(residue_moved(a, (ptrdiff_t)(bits / 64)), (u64)1 << bits % 64, &check);
}

/* For at most RUN_LIMBS limbs. */
static u64 residue_of_run(const Kernel *kernel, const u64 *limbs, size_t size) {
    ColumnSums sums;
    size_t at = kernel->residues->add_columns(&sums, limbs, size);
    for (size_t column = 0; at < size; at++) {
        sums.sum[column] += limbs[at];
        sums.upper[column] += limbs[at] >> 32;
        column = column + 1 < CHECK_PERIOD ? column + 1 : 0;
    }
    /* A column's lower halves add up to under 2^64, so they carried once or not at all. The total
     * is under 13 (2^64 + 2^32) 2^59.4 < 2^128. */
    u128 total = 0;
    for (int i = 0; i < CHECK_PERIOD; i++) {
        const u64 carries = (sums.upper[i] >> 32) + (sums.sum[i] < sums.upper[i] << 32);
        total += (u128)sums.sum[i] * weight[i] + (u128)carries * weight[i + 1];
    }
    const u64 top = (u64)(total >> 64) % CHECK_PRIME;
    u64 quotient;
    return modulus_divide((u128)top << 64 | (u64)total, &check, &quotient);
}

u64 residue_on_one_thread(const Kernel *kernel, const u64 *limbs, size_t size) {
    u64 residue = 0;
    for (size_t at = 0; at < size; at += RUN_LIMBS) {
        const size_t count = min_size(size - at, RUN_LIMBS);
        residue = residue_plus(residue, residue_of_run(kernel, limbs + at, count));
    }
    return residue;
}

typedef struct {
    const Kernel *kernel;
    const u64 *limbs;
    size_t size;
    size_t parts;
    u64 residues[MOST_PARTS];
} SharedResidue;

static void residue_of_part(void *context, size_t index) {
    SharedResidue *s = context;
    const size_t at = team_part_start(s->size, index, s->parts);
    const size_t size = team_part_start(s->size, index + 1, s->parts) - at;
    const u64 residue = residue_on_one_thread(s->kernel, s->limbs + at, size);
    s->residues[index] = residue_moved(residue, (ptrdiff_t)at);
}

static u64 residue_on_the_team(Workspace *w, const u64 *limbs, size_t size, size_t parts) {
    SharedResidue shared; /* an initializer would clear all the residues */
    shared.kernel = w->kernel;
    shared.limbs = limbs;
    shared.size = size;
    shared.parts = parts;
    team_parallel_for(w, parts, residue_of_part, &shared);
    u64 residue = 0;
    for (size_t i = 0; i < parts; i++)
        residue = residue_plus(residue, shared.residues[i]);
    return residue;
}

/* For tests: flip a bit of the number that was just checked, or of either stack, gaps included. */
__attribute__((no_sanitize_address)) static void flip_a_bit(Workspace *w, u64 *limbs, size_t size) {
    char *const starts[3] = {(char *)limbs, w->start, w->high};
    const size_t sizes[3] = {8 * size, (size_t)(w->low - w->start), (size_t)(w->end - w->high)};
    const u64 which = w->faults->where % 3;
    const u64 bit = w->faults->where / 3;
    if (sizes[which])
        starts[which][bit / 8 % sizes[which]] ^= (char)(1 << bit % 8);
}

u64 residue_of(Workspace *w, u64 *limbs, size_t size) {
    const size_t parts = team_parts(w, size, LEAST_SWEEP_PART);
    const u64 residue = parts == 1 ? residue_on_one_thread(w->kernel, limbs, size)
                                   : residue_on_the_team(w, limbs, size, parts);
    if (w->faults && fault_is_due(&w->faults->flip))
        flip_a_bit(w, limbs, size);
    return residue;
}
