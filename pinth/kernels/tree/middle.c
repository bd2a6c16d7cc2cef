/* The state at k = N / 2, made in place. By Legendre's formula, binom(N, N / 2) has a factor p for
 * each power q of p with N / q odd. */
#include <stdlib.h>
#include <string.h>

#include "primes/sieve.h"
#include "products/division.h"
#include "tree/state.h"

typedef struct {
    State *state;
    Turn *turn;
    size_t limbs;
    Sieve *primes;
    u64 p, rest; /* the prime in hand, and N over its next power */
} Middle;

/* The next prime factor, or 0. */
static u64 next_factor(Middle *m) {
    for (;;) {
        while (m->rest) {
            const u64 odd = m->rest & 1;
            m->rest = m->rest < m->p ? 0 : m->rest / m->p;
            if (odd) return m->p;
        }
        if (!(m->p = sieve_next(m->primes))) return 0;
        m->rest = m->state->N / m->p;
    }
}

enum { FACTOR_LIMBS = 32 };

static Node some_factors(Workspace *w, void *context, u64 index) {
    (void)index;
    poll_stop(w);
    u64 limbs[FACTOR_LIMBS] = {1};
    size_t size = 1;
    for (u64 p; size < FACTOR_LIMBS && (p = next_factor(context));)
        size = scale_limbs(limbs, size, p);
    return (Node){.A = copy_of(w, limbs, size)};
}

static void join_factors(Workspace *w, char *mark, Node *left, const Node *right) {
    left->A = multiply(w, left->A, right->A);
    keep(w, mark, (Number *[]){&left->A}, 1);
}

/* x = x F, which fits `size` limbs. */
static void multiply_in_place(Workspace *w, u64 *x, size_t size, Number F) {
    char *const mark = w->low, *const high = w->high;
    const size_t piece = piece_beside(F.size);
    const Shape shape = shape_for(w, piece + F.size, piece, 1);
    Factor factor = held(w, shape, F);
    Carry carry = carry_for(w, F.size);
    for (size_t at = 0; at < size; at += piece) {
        const size_t count = smaller(piece, size - at);
        Factor part = once(view(w, x + at, count));
        memcpy(x + at, carry_on(w, &carry, product(w, shape, &part, &factor), count), 8 * count);
    }
    release_low(w, mark), release_high(w, high);
}

static void to_middle(Workspace *w, void *context) {
    Middle *m = context;
    State *s = m->state;
    const u64 N = s->N;
    size_t size = 1;
    u64 residue = 1;
    do {
        char *const mark = w->low;
        const Number F = split(w, 0, m->limbs / FACTOR_LIMBS + 1, some_factors, m, join_factors).A;
        size = smaller(without_zeros(s->C, size) + F.size, s->capacity);
        multiply_in_place(w, s->C, size, F);
        residue = residue_times(residue, F.residue);
        release_low(w, mark);
    } while (m->p);
    poll_stop(w);

    /* The binomials after the middle one mirror those before it, so S = 2^(N - 1) - C / 2. */
    const u64 twos = twos_in_binomial(N, N / 2), top = (N - 1) / 64;
    mpn.mul_1(s->S, s->C, (long)top + 1, (u64)1 << (twos - 1));
    for (size_t i = 0; i <= top; i++) s->S[i] = ~s->S[i];
    increase(s->S, top + 1, 1);
    s->S[top] &= ((u64)1 << (N - 1) % 64) - 1;
    m->turn->C_residue = residue;
    m->turn->S_residue =
        sub_mod(residue_shifted(1, N - 1), residue_shifted(residue, twos - 1), CHECK_PRIME);
    if (residue_of(w, s->C, s->capacity) != residue) fail(w, WRONG_PRODUCT);
}

int state_to_middle(Workspace *w, State *s, Turn *turn, size_t limbs, const int *stop) {
    Middle middle = {.state = s, .turn = turn, .limbs = limbs};
    void *memory = malloc(sieve_bytes(3, s->N + 1));
    if (!memory) return turn->status = NO_MEMORY;
    middle.primes = sieve_open(memory, w->kernel, 3, s->N + 1, stop);
    turn->status = attempt(w, stop, to_middle, &middle);
    free(memory);
    return turn->status;
}
