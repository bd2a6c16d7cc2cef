#include "products/linear.h"

#include <string.h>

enum { LEAST_PART = 8000 /* limbs: a few microseconds */ };

static Modulus check;
static u64 weight[CHECK_PERIOD + 1]; /* 2^(64 i) */

void residues_prepare(void) {
    check = modulus_of(CHECK_PRIME);
    for (u64 i = 0; i <= CHECK_PERIOD; i++)
        weight[i] = pow_mod(2, 64 * i, &check);
}

u64 residue_times(u64 a, u64 b) {
    return mul_mod(a, b, &check);
}

u64 residue_moved(u64 a, ptrdiff_t limbs) {
    return mul_mod(a, weight[(limbs % CHECK_PERIOD + CHECK_PERIOD) % CHECK_PERIOD], &check);
}

u64 residue_shifted(u64 a, u64 bits) {
    return mul_mod(residue_moved(a, (ptrdiff_t)(bits / 64)), (u64)1 << bits % 64, &check);
}

static u64 residue_alone(const Kernel *kernel, const u64 *limbs, size_t size) {
    ColumnSums sums;
    size_t at = kernel->add_columns(&sums, limbs, size);
    for (size_t i = 0; at < size; at++, i = i + 1 < CHECK_PERIOD ? i + 1 : 0) {
        sums.sum[i] += limbs[at];
        sums.upper[i] += limbs[at] >> 32;
    }
    /* The lower halves add up to under 2^64, so they carried once or not at all. The total is under
     * 13 (2^64 + 2^32) 2^59.4 < 2^128. */
    u128 total = 0;
    for (int i = 0; i < CHECK_PERIOD; i++) {
        const u64 carries = (sums.upper[i] >> 32) + (sums.sum[i] < sums.upper[i] << 32);
        total += (u128)sums.sum[i] * weight[i] + (u128)carries * weight[i + 1];
    }
    u64 quotient;
    return divide((u128)((u64)(total >> 64) % CHECK_PRIME) << 64 | (u64)total, &check, &quotient);
}

typedef enum { RESIDUE, COPY, CLEAR, ADD, SUBTRACT } Action;

typedef struct {
    Action action;
    const Kernel *kernel;
    u64 *x;
    const u64 *y;
    size_t size, parts;
    u64 *results; /* of each part: its residue, or its carry */
} Sweep;

static void sweep_part(void *context, size_t index) {
    const Sweep *s = context;
    const size_t at = part_start(s->size, index, s->parts);
    const size_t size = part_start(s->size, index + 1, s->parts) - at;
    u64 *const x = s->x + at;
    switch (s->action) {
    case RESIDUE:
        s->results[index] = residue_moved(residue_alone(s->kernel, x, size), (ptrdiff_t)at);
        break;
    case COPY:
        memmove(x, s->y + at, 8 * size);
        break;
    case CLEAR:
        memset(x, 0, 8 * size);
        break;
    case ADD:
        s->results[index] = mpn.add_n(x, x, s->y + at, (long)size);
        break;
    case SUBTRACT:
        s->results[index] = mpn.sub_n(x, x, s->y + at, (long)size);
    }
}

/* Returns the number of parts. */
static size_t sweep(Workspace *w, Action action, u64 *x, const u64 *y, size_t size, u64 *results) {
    Sweep s = {action, w->kernel, x, y, size, size ? parts_for(w, size, LEAST_PART) : 0, results};
    share_out(w, s.parts, sweep_part, &s);
    return s.parts;
}

/* A bit of the number that was just checked, or of either stack, gaps and all. */
__attribute__((no_sanitize_address)) static void flip_a_bit(Workspace *w, u64 *limbs, size_t size) {
    char *const starts[3] = {(char *)limbs, w->start, w->high};
    const size_t sizes[3] = {8 * size, (size_t)(w->low - w->start), (size_t)(w->end - w->high)};
    const u64 which = w->faults->where % 3;
    const u64 bit = w->faults->where / 3;
    if (sizes[which])
        starts[which][bit / 8 % sizes[which]] ^= (char)(1 << bit % 8);
}

u64 residue_of(Workspace *w, u64 *limbs, size_t size) {
    u64 residue = 0;
    if (parts_for(w, size, LEAST_PART) == 1) {
        residue = residue_alone(w->kernel, limbs, size);
    } else {
        u64 residues[MOST_PARTS];
        for (size_t i = sweep(w, RESIDUE, limbs, NULL, size, residues); i--;)
            residue = residue_plus(residue, residues[i]);
    }
    if (w->faults && is_due(&w->faults->flip))
        flip_a_bit(w, limbs, size);
    return residue;
}

void move_limbs(Workspace *w, u64 *to, const u64 *from, size_t size) {
    if (to == from || !size)
        return;
    /* Parts must not overlap, so they go in waves of the distance. */
    const size_t wave = to < from ? smaller((size_t)(from - to), size) : size;
    if (parts_for(w, wave, LEAST_PART) == 1) {
        memmove(to, from, 8 * size);
        return;
    }
    for (size_t at = 0; at < size; at += wave)
        sweep(w, COPY, to + at, from + at, smaller(wave, size - at), NULL);
}

void clear_limbs(Workspace *w, u64 *limbs, size_t size) {
    sweep(w, CLEAR, limbs, NULL, size, NULL);
}

u64 add_signed(Workspace *w, u64 *x, size_t size, const u64 *y, size_t shorter, int sign) {
    u64 carries[MOST_PARTS];
    u64 out = 0;
    const size_t parts = sweep(w, sign > 0 ? ADD : SUBTRACT, x, y, shorter, carries);
    for (size_t i = 0; i < parts; i++) {
        const size_t end = part_start(shorter, i + 1, parts);
        out += (sign > 0 ? increase : decrease)(x + end, size - end, carries[i]);
    }
    return out;
}
