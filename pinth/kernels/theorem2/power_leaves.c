/* The leaves of a chunk whose moduli are powers. Those moduli are not split into primes, so a leaf
 * is built one step at a time, by the formulas of node.h. */
#include <string.h>

#include "powers/power_sum.h"
#include "theorem2/chunk.h"

/* One of a leaf's numbers. A step adds two moduli to Q, and under a limb to the block. */
typedef struct {
    size_t size;
    u64 limbs[POWER_LEAF_STEPS * (2 * WIDE_LIMBS + 1) + 4];
} Short;

/* x += a b */
static void accumulate(Short *x, const u64 *a, size_t a_size, const u64 *b, size_t b_size) {
    if (!a_size || !b_size)
        return;
    u64 product[sizeof x->limbs / 8];
    const size_t size = max_size(x->size, a_size + b_size) + 1;
    limbs_multiply(x->size ? product : x->limbs, a, a_size, b, b_size);
    if (x->size) {
        memset(x->limbs + x->size, 0, 8 * (size - x->size));
        limbs_add(x->limbs, size, product, a_size + b_size);
    }
    x->size = limbs_significant(x->limbs, size - !x->size);
}

/* x = a b */
static void set_product(Short *x, const Short *a, const Short *b) {
    x->size = 0;
    accumulate(x, a->limbs, a->size, b->limbs, b->size);
}

/* x = x a + y, where y may be null. */
static void horner(Short *x, const Short *a, const Short *y) {
    Short next;
    next.size = y ? y->size : 0;
    if (y)
        memcpy(next.limbs, y->limbs, 8 * y->size);
    accumulate(&next, x->limbs, x->size, a->limbs, a->size);
    memcpy(x->limbs, next.limbs, 8 * (x->size = next.size));
}

static void scale(Short *x, u64 word) {
    x->size = limbs_scale(x->limbs, x->size, word);
}

static void make_leaf(Workspace *w, void *context, u64 index, u64 end, void *node) {
    (void)end;
    const Chunk *chunk = context;
    const Correction *c = &chunk->c;
    const u64 lo = chunk->lo + index * POWER_LEAF_STEPS;
    const u64 one = 1;
    const size_t steps = min_size(chunk->hi - lo, POWER_LEAF_STEPS);
    workspace_poll(w);

    WideFraction terms[2 * POWER_LEAF_STEPS];
    for (size_t i = 0; i < steps; i++) {
        terms[2 * i].root = c->first + c->step * (lo + i);
        terms[2 * i + 1].root = c->first + c->step * (c->N - 1 - lo - i);
    }
    const PowerOver weight = {c->base, c->n, chunk->scale, (int64_t)(chunk->lift - c->N),
                              chunk->degree};
    const size_t n = (size_t)chunk->limbs;
    wide_fractions(terms, 2 * steps, &weight, chunk->limbs);

    Short A, B, T, Q, U, V, q, u, Qu, QuT;
    A.size = B.size = Q.size = A.limbs[0] = B.limbs[0] = Q.limbs[0] = 1;
    T.size = U.size = V.size = 0;
    for (u64 k = lo; k < lo + steps; k++) {
        WideFraction *near = terms + 2 * (k - lo);
        WideFraction *far = near + 1;
        if (k & 1) {
            mpn.sub_n(near->x, near->m, near->x, (long)n);
            mpn.sub_n(far->x, far->m, far->x, (long)n);
        }
        q.size = u.size = 0;
        accumulate(&q, near->m, n, far->m, n);
        accumulate(&u, near->x, n, far->m, n);
        accumulate(&u, far->x, n, near->m, n);

        /* The term is u / q times S + C T / B, with this step in T and B. */
        accumulate(&T, A.limbs, A.size, &one, 1);
        scale(&T, k + 1);
        scale(&B, k + 1);
        scale(&A, c->N - k);
        scale(&V, k + 1);
        set_product(&Qu, &Q, &u);
        set_product(&QuT, &Qu, &T);
        horner(&V, &q, &QuT);
        horner(&U, &q, &Qu);
        horner(&Q, &q, NULL);
    }
    ChunkNode *leaf = node;
    *leaf = (ChunkNode){0};
    leaf->block.A = number_copy(w, A.limbs, A.size);
    leaf->block.B = number_copy(w, B.limbs, B.size);
    leaf->block.T = number_copy(w, T.limbs, T.size);
    leaf->Q = number_copy(w, Q.limbs, Q.size);
    leaf->U = number_copy(w, U.limbs, U.size);
    leaf->V = number_copy(w, V.limbs, V.size);
}

static void build(Workspace *w, void *context) {
    Chunk *chunk = context;
    const Tree tree = {
        .numbers = NUMBERS_IN(ChunkNode),
        .make_leaves = make_leaf,
        .join = node_join,
        .context = chunk,
        .room_per_thread = 32 * sizeof(Short),
        .room_per_leaf = chunk->leaf_room,
    };
    tree_build(w, &tree, 0, ceil_div(chunk->hi - chunk->lo, POWER_LEAF_STEPS), &chunk->node);
}

int chunk_build_by_powers(Workspace *w, Chunk *chunk, const int *stop) {
    return team_run(w, stop, build, chunk);
}
