#include "trees/recurrence.h"

enum {
    SCRATCH = 32 << 10, /* bytes that a thread needs for the shortest joins */
    SPARE_LIMBS = 8,    /* that a block's numbers may have beyond the bits of its steps */
};

/* The steps lo <= j < hi, cut into the blocks of one tier. Tier -1 is the leaves. */
typedef struct {
    const Recurrence *recurrence;
    const Tiers *tiers;
    const Divisor *divisors;
    int tier;
    u64 lo, hi;
} Range;

static u64 steps_of(const Range *r) {
    return r->tier < 0 ? r->tiers->leaf : r->tiers->steps[r->tier];
}

static void build(Workspace *, Range, void *block);

/* The last block of a range may be short, and then keeps this tier's part of its factor. */
static void make_block(Workspace *w, void *context, u64 index, u64 end, void *block) {
    const Range *r = context;
    const Recurrence *recurrence = r->recurrence;
    Range part = *r;
    part.tier--;
    part.lo = r->lo + index * steps_of(r);
    part.hi = min_size(r->lo + end * steps_of(r), r->hi);
    if (r->tier < 0) {
        workspace_poll(w);
        recurrence->make_leaf(w, recurrence->context, part.lo, part.hi, block);
        return;
    }
    build(w, part, block);
    if (part.hi - part.lo == steps_of(r))
        divisor_divide(w, r->divisors + r->tier, block, recurrence->numbers);
}

static void build(Workspace *w, Range r, void *block) {
    const Recurrence *recurrence = r.recurrence;
    const Tree tree = {
        .numbers = recurrence->numbers,
        .make_leaves = make_block,
        .join = recurrence->join,
        .context = &r,
        .room_per_thread = SCRATCH,
        .room_per_leaf = recurrence->copies * recurrence->step_bits * steps_of(&r) / 8 + 1,
    };
    tree_build(w, &tree, 0, ceil_div(r.hi - r.lo, steps_of(&r)), block);
}

void recurrence_block(Workspace *w, const Recurrence *recurrence, const Tiers *tiers, u64 lo,
                      u64 hi, void *block) {
    char *const mark = w->low;
    Divisor divisors[MOST_TIERS];
    int count = 0;
    for (; count < tiers->count && tiers->steps[count] <= hi - lo; count++) {
        const u64 steps = tiers->steps[count];
        const u64 part = count ? tiers->steps[count - 1] : 1;
        const size_t longest = steps * recurrence->step_bits / 64 + SPARE_LIMBS;
        divisors[count] =
            common_factor_divisor(w, &tiers->factor, steps, part, longest, tiers->wraps_at[count]);
    }
    build(w, (Range){recurrence, tiers, divisors, count - 1, lo, hi}, block);
    tree_compact_node(w, mark, block, recurrence->numbers);
}
