/* One chunk's pass over the state.
 *
 * Let D be B on the way up and A on the way down, and F the other. With the twos of C, D and F
 * taken out, and those of T and V adjusted, E = C / D is a 2-adic integer. The new state is E F and
 * S +- E T. Both are integers that fit the pass's length, so E is needed no further.
 *
 * E takes C's place, and each later step sweeps the state by itself. So only one step's transforms
 * are held at a time, and each has the longest pieces that fit. */
#include "numbers/hensel.h"
#include "theorem2/share.h"
#include "theorem2/state.h"

static void run(Workspace *w, void *context) {
    Pass *p = context;
    State *s = p->state;
    ChunkNode *x = &p->node;
    Number *const D = p->up ? &x->block.B : &x->block.A;
    Number *const F = p->up ? &x->block.A : &x->block.B;
    const u64 C_twos = state_twos_in_binomial(s->N, p->up ? p->lo : p->hi);
    const u64 D_twos = number_twos(*D);
    number_shift(w, D, 0, D_twos);
    number_shift(w, F, 0, number_twos(*F));
    number_shift(w, &x->block.T, C_twos, D_twos);
    number_shift(w, &x->V, C_twos, D_twos);
    node_compact(w, p->mark, x);

    const size_t length = state_pass_length(s->N, p->hi, s->words);
    if (p->lift && p->lift != 64 * length)
        workspace_fail(w, WRONG_PRODUCT);
    Sum C = {s->C.limbs, length, s->C.residue};
    Sum S = {s->S.limbs, length, s->S.residue};
    const u64 divisor = D->residue;
    const u64 gained = residue_times(C.residue, x->block.T.residue);
    const u64 onward = residue_times(C.residue, F->residue);
    hensel_divide(w, &C, *D, (Sum){0});
    *D = (Number){0};
    node_compact(w, p->mark, x);

    if (!p->up)
        product_add_to(w, &S, 0, sum_trimmed(C), x->block.T, -1);
    if (p->lift)
        p->share = share_of(w, x, S, C, s->words);
    numbers_compact(w, p->mark, (Number *[]){F, &x->block.T, &p->share}, 3);
    if (p->up)
        product_add_to(w, &S, 0, sum_trimmed(C), x->block.T, 1);
    product_in_place(w, &C, *F);

    /* The new state's residues must be its own, and fit the old one's. */
    number_check(w, C);
    number_check(w, S);
    const u64 change =
        p->up ? residue_minus(S.residue, s->S.residue) : residue_minus(s->S.residue, S.residue);
    if (residue_times(C.residue, divisor) != onward || residue_times(change, divisor) != gained)
        workspace_fail(w, WRONG_PRODUCT);
    s->C.residue = C.residue;
    s->S.residue = S.residue;
}

int state_pass(Workspace *w, Pass *p, const int *stop) {
    return team_run(w, stop, run, p);
}
