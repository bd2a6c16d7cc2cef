/* One chunk's pass over the state.
 *
 * Let D be B on the way up and A on the way down, and F the other. With the twos of C, D and F
 * taken out, and those of T and V adjusted, E = C / D is a 2-adic integer. The new state is E F and
 * S +- E T. Both are integers that fit the pass's length, so E is needed no further.
 *
 * E takes C's place, and each later step sweeps the state by itself. So only one step's transforms
 * are held at a time, and each has the longest pieces that fit. */
#include "products/division.h"
#include "tree/share.h"
#include "tree/state.h"

static void run(Workspace *w, void *context) {
    Pass *p = context;
    State *s = p->state;
    Node *x = &p->node;
    Number *const D = p->up ? &x->B : &x->A;
    Number *const F = p->up ? &x->A : &x->B;
    const u64 C_twos = twos_in_binomial(s->N, p->up ? p->lo : p->hi);
    const u64 D_twos = twos_of(*D);
    shift(w, D, 0, D_twos);
    shift(w, F, 0, twos_of(*F));
    shift(w, &x->T, C_twos, D_twos);
    shift(w, &x->V, C_twos, D_twos);
    keep_node(w, p->mark, x);

    const size_t length = pass_length(s->N, p->hi, s->words);
    if (p->lift && p->lift != 64 * length)
        fail(w, WRONG_PRODUCT);
    Sum C = {s->C.limbs, length, s->C.residue};
    Sum S = {s->S.limbs, length, s->S.residue};
    const u64 divisor = D->residue;
    const u64 gained = residue_times(C.residue, x->T.residue);
    const u64 onward = residue_times(C.residue, F->residue);
    divide_in_place(w, &C, *D, (Sum){0});
    *D = (Number){0};
    keep_node(w, p->mark, x);

    if (!p->up)
        add_product(w, &S, 0, trimmed(C), x->T, -1);
    if (p->lift)
        p->share = share_of(w, x, S, C, s->words);
    keep(w, p->mark, (Number *[]){F, &x->T, &p->share}, 3);
    if (p->up)
        add_product(w, &S, 0, trimmed(C), x->T, 1);
    multiply_in_place(w, &C, *F);

    /* The new state's residues must be its own, and fit the old one's. */
    verify(w, C);
    verify(w, S);
    const u64 change =
        p->up ? residue_less(S.residue, s->S.residue) : residue_less(s->S.residue, S.residue);
    if (residue_times(C.residue, divisor) != onward || residue_times(change, divisor) != gained)
        fail(w, WRONG_PRODUCT);
    s->C.residue = C.residue;
    s->S.residue = S.residue;
}

int state_pass(Workspace *w, Pass *p, const int *stop) {
    return attempt(w, stop, run, p);
}
