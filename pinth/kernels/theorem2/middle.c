/* The state at k = N / 2, made in place. By Legendre's formula, binom(N, N / 2) has a factor p for
 * each power q of p with N / q odd. */
#include "primes/sieve.h"
#include "theorem2/state.h"

typedef struct {
    State *state;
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
            if (odd)
                return m->p;
        }
        if (!(m->p = sieve_next(m->primes)))
            return 0;
        m->rest = m->state->N / m->p;
    }
}

enum { LEAF_WORDS = 32 };

/* The next factors, packed into that many words. Ones fill up the end. */
static void pack_factors(Workspace *w, Middle *m, u64 *words, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i % 4096 == 0)
            workspace_poll(w);
        words[i] = 1;
        for (u64 p; words[i] <= UINT64_MAX / m->state->N && (p = next_factor(m));)
            words[i] *= p;
    }
}

/* A node of this tree is one number: the product of its words. */
static void multiply_words(Workspace *w, void *words, u64 index, u64 end, void *node) {
    u64 limbs[LEAF_WORDS + 1] = {1};
    size_t size = 1;
    for (u64 i = index * LEAF_WORDS; i < end * LEAF_WORDS; i++)
        size = limbs_scale(limbs, size, ((const u64 *)words)[i]);
    *(Number *)node = number_copy(w, limbs, size);
}

static void join_products(Workspace *w, char *mark, void *left, const void *right) {
    Number *product = left;
    *product = product_of(w, *product, *(const Number *)right);
    numbers_compact(w, mark, &product, 1);
}

static void to_middle(Workspace *w, void *context) {
    Middle *m = context;
    State *s = m->state;
    const u64 N = s->N;
    char *const mark = w->low;
    char *const high = w->high;
    m->primes =
        sieve_open(workspace_take_high(w, sieve_bytes(3, N + 1)), w->kernel, 3, N + 1, w->stop);
    const size_t leaves = m->limbs / LEAF_WORDS + 1;
    size_t size = 1;
    u64 residue = 1;
    do {
        u64 *words = workspace_take_limbs(w, leaves * LEAF_WORDS);
        pack_factors(w, m, words, leaves * LEAF_WORDS);
        const Tree tree = {
            .numbers = 1,
            .make_leaves = multiply_words,
            .join = join_products,
            .context = words,
            .room_per_thread = 16 << 10,
            .room_per_leaf = 8 * 8 * LEAF_WORDS,
        };
        Number F;
        tree_build(w, &tree, 0, leaves, &F);
        size = min_size(limbs_significant(s->C.limbs, size) + F.size, s->C.size);
        Sum C = {s->C.limbs, size, residue};
        product_in_place(w, &C, F);
        residue = residue_times(residue, F.residue);
        workspace_release_low(w, mark);
    } while (m->p);
    workspace_release_high(w, high);
    workspace_poll(w);

    /* The binomials after the middle one mirror those before it, so S = 2^(N - 1) - C / 2. */
    const u64 twos = state_twos_in_binomial(N, N / 2);
    const u64 top = (N - 1) / 64;
    u64 *const S = s->S.limbs;
    mpn.mul_1(S, s->C.limbs, (long)top + 1, (u64)1 << (twos - 1));
    for (size_t i = 0; i <= top; i++)
        S[i] = ~S[i];
    limbs_add_word(S, top + 1, 1);
    S[top] &= ((u64)1 << (N - 1) % 64) - 1;
    s->C.residue = residue;
    s->S.residue = residue_minus(residue_shifted(1, N - 1), residue_shifted(residue, twos - 1));
    number_check(w, s->C);
    number_check(w, s->S);
}

int state_to_middle(Workspace *w, State *s, size_t limbs, const int *stop) {
    return team_run(w, stop, to_middle, &(Middle){.state = s, .limbs = limbs});
}
