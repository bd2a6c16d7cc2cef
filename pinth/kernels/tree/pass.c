/* One chunk's pass over the state.
 *
 * Let D be B on the way up and A on the way down, and F the other. With the twos of C, D and F
 * taken out, and those of T and V adjusted, E = C / D is a 2-adic integer whose pieces come from
 * the lowest up. The new state is E F and S +- E T. Both are integers that fit the pass's length,
 * so E is needed no further.
 *
 * The share is X / Q modulo 1, for the integer X = S U + E V, with S as it is at lo. The weights in
 * U and V are lifted by 2^W, where W is the pass's length in bits. Let Y = X / Q modulo 2^W, so
 * that Y Q = X + r 2^W. Then -r is X without the lift, modulo Q, and
 *
 *     share = -r / Q = -Y / 2^W + X / (Q 2^W).
 *
 * X / Q is a sum of under 2^60 terms, each under twice the state's bound. So with the guard's two
 * spare limbs, the last part is far under a unit, and the share is the top of -Y.
 *
 * X is not made whole. Only S and E modulo Q matter, so their lower pieces are folded away: with
 * R = 2^(64 piece) and K = 1 / R modulo Q, low + high R becomes low K + high, and W shrinks by a
 * piece. What the folds leave is at most R Q, and adds under R (U + V) + V to X / Q. So they end
 * while W still has room for that and the guard. */
#include <string.h>

#include "products/division.h"
#include "tree/pieces.h"

/* S or E, as the share needs it: folded so far, and then the other pieces as they are. */
typedef struct {
    size_t piece, folds, size;
    Shape shape;
    Factor K;
    u64 *S, *E;
} Folded;

static void absorb(Workspace *w, Folded *f, u64 *x, const u64 *part, size_t at, size_t count) {
    const size_t piece = f->piece, folded = f->folds * piece;
    if (at >= folded) {
        add_limbs(x + at - folded, f->size - (at - folded), part, count);
        return;
    }
    char *const mark = w->low;
    const size_t upper = f->K.number.size + 1;
    add_limbs(x, piece + upper, part, piece);
    Factor low = once(view(w, x, piece));
    const Number turned = product(w, f->shape, &low, &f->K);
    memmove(x, x + piece, 8 * upper), memset(x + upper, 0, 8 * piece);
    add_limbs(x, piece + upper, turned.limbs, turned.size);
    release_low(w, mark);
}

/* If Q times its inverse is 1 + h R, then K = Q - h. What the folds leave is at most R (K + 1). */
static Number folding_factor(Workspace *w, Number Q, Number inverse, size_t piece) {
    Number K = copy_of(w, Q.limbs, Q.size);
    char *const mark = w->low;
    const Number unit = multiply(w, Q, inverse);
    if (unit.size > piece) subtract_limbs(K.limbs, K.size, unit.limbs + piece, unit.size - piece);
    release_low(w, mark);
    return view(w, K.limbs, K.size);
}

static u64 *zeros(Workspace *w, size_t size) { return memset(take_limbs(w, size), 0, 8 * size); }

static void follow(Workspace *w, const Pass *p, size_t limbs) {
    const int status = turn_wait(p->state, p->before, limbs);
    if (status != DONE) fail(w, status);
}

/* Move the state, and end the turn. The new state's residues must fit the old one's. */
static void carry_state(Workspace *w, Pass *p, size_t length, Folded *f) {
    State *s = p->state;
    const Node *x = &p->node;
    const Number D = p->up ? x->B : x->A, F = p->up ? x->A : x->B;
    Divider d = divider_for(w, D, inverse_of(w, D, f->piece), f->piece, block_size(x));
    Factor onward = held(w, d.shape, F), T = held(w, d.shape, x->T);
    Carry C_carry = carry_for(w, F.size), S_carry = carry_for(w, x->T.size);
    u64 C_residue = 0, S_residue = 0;

    for (size_t at = 0; at < length; at += f->piece) {
        const size_t count = smaller(f->piece, length - at);
        u64 *const C = s->C + at, *const S = s->S + at;
        follow(w, p, at + count);
        next_quotient(w, &d, C, count);
        if (at + count < length) settle(w, &d, count);
        memcpy(C, carry_on(w, &C_carry, product(w, d.shape, &d.quotient, &onward), count),
               8 * count);

        if (p->share && p->up) absorb(w, f, f->S, S, at, count);
        const u64 *ET = carry_on(w, &S_carry, product(w, d.shape, &d.quotient, &T), count);
        increase(S_carry.limbs, S_carry.size,
                 (p->up ? mpn.add_n : mpn.sub_n)(S, S, ET, (long)count));
        if (p->share && !p->up) absorb(w, f, f->S, S, at, count);

        C_residue = residue_plus(C_residue, residue_shifted(residue_of(w, C, count), 64 * at));
        S_residue = residue_plus(S_residue, residue_shifted(residue_of(w, S, count), 64 * at));
        turn_reach(s, p->turn, at + count);
        if (p->share) absorb(w, f, f->E, d.room, at, count);
    }

    follow(w, p, SIZE_MAX);
    const u64 old_C = p->before->C_residue, old_S = p->before->S_residue;
    const u64 change = sub_mod(p->up ? S_residue : old_S, p->up ? old_S : S_residue, CHECK_PRIME);
    if (residue_times(C_residue, D.residue) != residue_times(old_C, F.residue) ||
        residue_times(change, D.residue) != residue_times(old_C, x->T.residue))
        fail(w, WRONG_PRODUCT);
    p->turn->C_residue = C_residue, p->turn->S_residue = S_residue;
    turn_end(s, p->turn, DONE);
}

/* x = x F modulo 2^(64 size) */
static void multiply_low(Workspace *w, u64 *x, size_t size, Number F) {
    char *const mark = w->low;
    const Number whole = multiply(w, view(w, x, size), low_part(w, F, size));
    const size_t some = smaller(whole.size, size);
    memcpy(x, whole.limbs, 8 * some), memset(x + some, 0, 8 * (size - some));
    release_low(w, mark);
}

static void find_share(Workspace *w, Pass *p, Folded *f, Number inverse) {
    const Node *x = &p->node;
    u64 *const Y = f->S;
    multiply_low(w, Y, f->size, x->U), multiply_low(w, f->E, f->size, x->V);
    add_limbs(Y, f->size, f->E, f->size);
    Divider d = divider_for(w, x->Q, inverse, f->piece, x->Q.size);
    for (size_t at = 0; at < f->size; at += f->piece) {
        const size_t count = smaller(f->piece, f->size - at);
        next_quotient(w, &d, Y + at, count);
        if (at + count < f->size) settle(w, &d, count);
        memcpy(Y + at, d.room, 8 * count);
    }
    memcpy(p->share, Y + f->size - p->state->words, 8 * p->state->words);
}

static void run(Workspace *w, void *context) {
    Pass *p = context;
    Node *x = &p->node;
    char *const mark = w->low, *const high = w->high;
    const u64 C_twos = twos_in_binomial(p->state->N, p->up ? p->lo : p->hi);
    const u64 A_twos = twos_of(x->A), B_twos = twos_of(x->B), D_twos = p->up ? B_twos : A_twos;
    shift(w, &x->A, 0, A_twos), shift(w, &x->B, 0, B_twos);
    shift(w, &x->T, C_twos, D_twos), shift(w, &x->V, C_twos, D_twos);

    const size_t length = pass_length(p->state->N, p->hi, p->state->words);
    const Pieces cut = cut_into_pieces(w, p, length);
    Folded f = {.piece = cut.piece, .folds = cut.folds, .size = cut.size};
    Number inverse = {0};
    if (p->share) {
        inverse = inverse_of(w, x->Q, f.piece);
        f.S = zeros(w, f.size), f.E = zeros(w, f.size);
    }
    char *const before_state = w->low;
    if (f.folds) {
        const Number K = folding_factor(w, x->Q, inverse, f.piece);
        f.shape = shape_for(w, f.piece + K.size, smaller(f.piece, K.size), 1);
        f.K = held(w, f.shape, K);
    }
    carry_state(w, p, length, &f);
    release_low(w, before_state), release_high(w, high);
    if (p->share) find_share(w, p, &f, inverse);
    release_low(w, mark), release_high(w, high);
}

int state_pass(Workspace *w, Pass *p, const int *stop) {
    const int status = attempt(w, stop, run, p);
    turn_end(p->state, p->turn, status);
    return status;
}
