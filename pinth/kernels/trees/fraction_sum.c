#include "trees/fraction_sum.h"

#include "trees/fractions.h"

static void start_leaf(FractionSum *sum) {
    ShortSum *leaf = sum->leaves + sum->count++;
    leaf->size = 1;
    leaf->Q[0] = 1;
    leaf->U[0] = 0;
    leaf->U[1] = 0;
}

static void start_batch(Workspace *w, FractionSum *sum) {
    sum->leaves = workspace_take_low(w, sum->most * sizeof(ShortSum));
    sum->count = 0;
    start_leaf(sum);
}

static void make_leaf(Workspace *w, void *leaves, u64 index, u64 end, void *node) {
    (void)end;
    const ShortSum *leaf = (const ShortSum *)leaves + index;
    Fractions *x = node;
    workspace_poll(w);
    *x = (Fractions){.denominator = number_copy(w, leaf->Q, leaf->size)};
    x->numerators[0] = number_copy(w, leaf->U, leaf->size + 1);
}

static void divide_batch(Workspace *w, void *context) {
    FractionSum *sum = context;
    char *const mark = (char *)sum->leaves;
    const Tree tree = {NUMBERS_IN(Fractions), make_leaf, fractions_join, sum->leaves};
    Fractions all;
    tree_build(w, &tree, 0, sum->count, &all);
    tree_compact_node(w, mark, &all, NUMBERS_IN(Fractions));
    real_add_quotient(w, mark, &sum->total, all.numerators[0], all.denominator);
    sum->error += 2;
    start_batch(w, sum);
}

static void begin(Workspace *w, void *context) {
    FractionSum *sum = context;
    sum->total = sum_zero(w, sum->total.size);
    start_batch(w, sum);
}

void fraction_sum_open(FractionSum *sum, Workspace *w, size_t words, size_t batch,
                       const int *stop) {
    *sum = (FractionSum){w, stop, {.size = words}, .most = batch / SHORT_SUM_LIMBS + 1, .m = 1};
    sum->status = team_run(w, stop, begin, sum);
}

/* (U, Q) = (U m + Q x, Q m) */
static void add_to_leaf(ShortSum *leaf, const u64 *x, const u64 *m, size_t limbs) {
    const size_t size = leaf->size + limbs;
    if (limbs == 1) {
        leaf->U[size] = mpn.mul_1(leaf->U, leaf->U, (long)size, *m);
        const u64 carry = mpn.addmul_1(leaf->U, leaf->Q, (long)leaf->size, *x);
        limbs_add_word(leaf->U + leaf->size, 2, carry);
        leaf->Q[leaf->size] = mpn.mul_1(leaf->Q, leaf->Q, (long)leaf->size, *m);
    } else {
        const ShortSum old = *leaf;
        u64 added[SHORT_SUM_LIMBS];
        limbs_multiply(leaf->U, old.U, old.size + 1, m, limbs);
        limbs_multiply(added, old.Q, old.size, x, limbs);
        limbs_add(leaf->U, size + 1, added, size);
        limbs_multiply(leaf->Q, old.Q, old.size, m, limbs);
    }
    leaf->size = limbs_significant(leaf->Q, size);
}

void fraction_sum_add_wide(FractionSum *sum, const u64 *x, const u64 *m, size_t limbs) {
    if (sum->status != DONE)
        return;
    limbs = limbs_significant(m, limbs);
    if (sum->leaves[sum->count - 1].size + limbs > SHORT_SUM_LIMBS) {
        if (sum->count < sum->most)
            start_leaf(sum);
        else
            sum->status = team_run(sum->w, sum->stop, divide_batch, sum);
    }
    if (sum->status == DONE)
        add_to_leaf(sum->leaves + sum->count - 1, x, m, limbs);
}

void fraction_sum_add(FractionSum *sum, u64 x, u64 m) {
    u64 both;
    if (__builtin_mul_overflow(sum->m, m, &both)) {
        fraction_sum_add_wide(sum, &sum->x, &sum->m, 1);
        sum->x = x < m ? x : 0;
        sum->m = m;
    } else {
        sum->x = add_mod(sum->x * m, x * sum->m, both);
        sum->m = both;
    }
}

int fraction_sum_close(FractionSum *sum) {
    fraction_sum_add_wide(sum, &sum->x, &sum->m, 1);
    sum->x = 0;
    sum->m = 1;
    if (sum->status == DONE)
        sum->status = team_run(sum->w, sum->stop, divide_batch, sum);
    return sum->status;
}
