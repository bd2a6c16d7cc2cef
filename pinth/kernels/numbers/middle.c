#include "numbers/middle.h"

#include <string.h>

enum {
    LEAST_PART = 2000, /* limbs of b that are worth a thread */
    CACHED = 512,      /* limbs of b that go through all the columns together */
};

Shape middle_shape(size_t count, size_t size) {
    return count <= FEW_COLUMNS ? (Shape){0} : shape_above(count + size - 1);
}

/* A middle product whose parts each take a strip of b. */
typedef struct {
    const Kernel *kernel;
    Number a, b;
    size_t first, count;
    size_t parts;
    Column *columns; /* `count` for each part */
    u64 *residues;   /* three for each part */
} Middle;

static void dot_products_part(void *context, size_t index) {
    const Middle *m = context;
    Column *const columns = m->columns + index * m->count;
    const size_t end = team_part_start(m->b.size, index + 1, m->parts);
    memset(columns, 0, m->count * sizeof(Column));
    for (size_t at = team_part_start(m->b.size, index, m->parts); at < end; at += CACHED)
        for (size_t t = 0; t < m->count; t++) {
            const size_t k = m->first + t;
            const size_t lo = max_size(at, k < m->a.size ? 0 : k - m->a.size + 1);
            const size_t hi = min_size(min_size(at + CACHED, end), k + 1);
            Column column = columns[t];
            for (size_t j = lo; j < hi; j++)
                column_add(&column, (u128)m->a.limbs[k - j] * m->b.limbs[j]);
            columns[t] = column;
        }
}

static u64 *by_dot_products(Workspace *w, Middle *m) {
    char *const mark = w->high;
    const size_t size = m->count + 2;
    u64 *const out = memset(workspace_take_limbs(w, size), 0, 8 * size);
    m->columns = workspace_take_high(w, m->parts * m->count * sizeof(Column));
    team_parallel_for(w, m->parts, dot_products_part, m);
    for (size_t i = 0; i < m->parts * m->count; i++) {
        const Column c = m->columns[i];
        const size_t t = i % m->count;
        limbs_add(out + t, size - t, (u64[]){(u64)c.low, (u64)(c.low >> 64), c.high}, 3);
    }
    workspace_release_high(w, mark);
    return out;
}

/* The check. Modulo CHECK_PRIME, the middle product is the sum of b_j U_j, where U_j is the number
 * that the `count` limbs of a from number first - j on make. As j falls, those limbs slide up:
 *
 *     U_(j - 1) = (U_j - a_(first - j) + a_(first - j + count) R^count) / R.
 *
 * That is one step of Montgomery's reduction. A part does not know its first U, so it takes 0 for
 * it. Each of its later U is then short by that first one over a power of R, which is made up for
 * when the parts are put together. */

static inline u64 limb_or_zero(Number x, size_t at) {
    return at < x.size ? x.limbs[at] : 0;
}

/* With q = CHECK_PRIME, the sum in a step is under 2 q R + U. So U stays at most 3 q + 1 < 2^62. */
static void residues_part(void *context, size_t index) {
    const Middle *m = context;
    const size_t lo = team_part_start(m->b.size, index, m->parts);
    const size_t hi = team_part_start(m->b.size, index + 1, m->parts);
    const u64 inverse = odd_modulus_of(CHECK_PRIME).inverse;
    const u64 entering = residue_moved(1, (ptrdiff_t)m->count);
    Column sum = {0};
    u64 U = 0;
    for (size_t j = hi; j-- > lo;) {
        column_add(&sum, (u128)m->b.limbs[j] * U);
        const size_t at = m->first - j; /* it may wrap below 0 */
        const u128 change = (u128)limb_or_zero(m->a, at) * (CHECK_PRIME - 1) +
                            (u128)limb_or_zero(m->a, at + m->count) * entering;
        const u128 total = change + U;
        const u64 multiple = (u64)((u128)((u64)total * inverse) * CHECK_PRIME >> 64);
        U = (u64)(total >> 64) + CHECK_PRIME - multiple;
    }
    const u64 limbs[3] = {(u64)sum.low, (u64)(sum.low >> 64), sum.high};
    u64 *const residues = m->residues + 3 * index;
    residues[0] = residue_on_one_thread(m->kernel, limbs, 3);
    residues[1] = U % CHECK_PRIME;
    residues[2] = residue_on_one_thread(m->kernel, m->b.limbs + lo, hi - lo);
}

/* The residue of the `count` limbs of x from `at` on. `at` may have wrapped below 0. */
static u64 residue_from(Workspace *w, Number x, size_t at, size_t count) {
    const ptrdiff_t first = (ptrdiff_t)at;
    const ptrdiff_t last = first + (ptrdiff_t)count;
    const size_t lo = first < 0 ? 0 : at;
    const size_t hi = last < 0 ? 0 : min_size((size_t)last, x.size);
    if (lo >= hi)
        return 0;
    return residue_moved(residue_of(w, x.limbs + lo, hi - lo), (ptrdiff_t)lo - first);
}

static u64 expected_residue(Workspace *w, Middle *m) {
    char *const mark = w->high;
    m->residues = workspace_take_high(w, 3 * m->parts * sizeof(u64));
    team_parallel_for(w, m->parts, residues_part, m);
    u64 U = residue_from(w, m->a, m->first - (m->b.size - 1), m->count);
    u64 sum = 0;
    for (size_t i = m->parts; i--;) {
        const u64 *residues = m->residues + 3 * i;
        const size_t lo = team_part_start(m->b.size, i, m->parts);
        const ptrdiff_t size = (ptrdiff_t)(team_part_start(m->b.size, i + 1, m->parts) - lo);
        const u64 lacking = residue_moved(residue_times(U, residues[2]), 1 - size);
        sum = residue_plus(sum, residue_plus(residues[0], lacking));
        U = residue_plus(residue_moved(U, -size), residues[1]);
    }
    workspace_release_high(w, mark);
    return sum;
}

Number middle_product(Workspace *w, Shape shape, Number a, Operand *b, size_t first, size_t count) {
    const size_t size = b->number.size;
    const size_t parts = min_size(team_parts(w, size, LEAST_PART), (size_t)team_threads(w));
    Middle m = {w->kernel, a, b->number, first, count, parts};
    workspace_poll(w);
    const u64 expected = expected_residue(w, &m);
    u64 *const limbs =
        shape.length ? convolution_middle(w, shape, a, b, first, count) : by_dot_products(w, &m);
    const Number result = number_from_limbs(w, limbs, count + 2);
    if (result.residue != expected)
        workspace_fail(w, WRONG_PRODUCT);
    number_check(w, b->number);
    return result;
}
