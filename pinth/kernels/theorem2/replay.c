#include "theorem2/replay.h"

#include <string.h>

#include "numbers/hensel.h"

static void start(Workspace *w, void *context) {
    Replay *r = context;
    const u64 one = 1;
    r->mark = w->low;
    r->width = 0;
    r->a = number_copy(w, &one, 1);
    r->b = number_copy(w, &one, 1);
    r->t = number_copy(w, &one, 0);
    r->inverse = number_copy(w, &one, 0);
}

/* Montgomery's reduction. With R = 2^(64 width) and e = x / m modulo R, x and e m have the same
 * lower part. So x / R is the upper part of x, less that of e m, which is under m. Adding m leaves
 * it under 2 m, as x is under m R. */
static Number reduced(Workspace *w, const Replay *r, Number x, Number em) {
    const size_t size = r->modulus.size + 1;
    const size_t width = r->width;
    u64 *sum = memcpy(workspace_take_limbs(w, size), r->modulus.limbs, 8 * (size - 1));
    sum[size - 1] = 0;
    if (x.size > width)
        limbs_add(sum, size, x.limbs + width, x.size - width);
    if (em.size > width)
        limbs_subtract(sum, size, em.limbs + width, em.size - width);
    const Number result = number_from_limbs(w, sum, size);
    const u64 shifted =
        residue_shifted(sub_mod(result.residue, r->modulus.residue, CHECK_PRIME), 64 * width);
    if (residue_plus(shifted, em.residue) != x.residue)
        workspace_fail(w, WRONG_PRODUCT);
    return result;
}

/* (a, b, t) = (a A, b B, t B + a T). The limb that the width has past the block's keeps these under
 * m R. */
static void apply(Workspace *w, void *context) {
    Replay *r = context;
    const Block *block = &r->block;
    if (block_size(block) >= r->width) {
        r->width = block_size(block) + 2;
        r->inverse = sum_trimmed(hensel_inverse(w, r->modulus, r->width, (Sum){0}));
    }
    Number first[2] = {block->A, block->T};
    Number second[2] = {r->b, r->t};
    product_with_each(w, first, 2, r->a);
    product_with_each(w, second, 2, block->B);
    Number x[3] = {first[0], second[0], number_add(w, first[1], second[1])};
    Number e[3];
    numbers_compact(w, r->mark, (Number *[]){&r->inverse, x, x + 1, x + 2}, 4);

    char *const mark = w->low;
    for (int i = 0; i < 3; i++)
        e[i] = number_low(w, x[i], r->width);
    product_with_each(w, e, 3, r->inverse);
    for (int i = 0; i < 3; i++)
        e[i] = number_low(w, e[i], r->width);
    numbers_compact(w, mark, (Number *[]){e, e + 1, e + 2}, 3);
    product_with_each(w, e, 3, r->modulus);
    r->a = reduced(w, r, x[0], e[0]);
    r->b = reduced(w, r, x[1], e[1]);
    r->t = reduced(w, r, x[2], e[2]);
    numbers_compact(w, r->mark, (Number *[]){&r->inverse, &r->a, &r->b, &r->t}, 4);
}

static void steps(Workspace *w, void *context) {
    Replay *r = context;
    for (u64 at = r->lo; at < r->hi; at += r->stride) {
        r->block = row_block(w, r->N, at, min_size(at + r->stride, r->hi));
        apply(w, r);
    }
}

int replay_start(Workspace *w, Replay *r, const int *stop) {
    return team_run(w, stop, start, r);
}

int replay_steps(Workspace *w, Replay *r, const int *stop) {
    return team_run(w, stop, steps, r);
}

int replay_block(Workspace *w, Replay *r, const int *stop) {
    return team_run(w, stop, apply, r);
}
