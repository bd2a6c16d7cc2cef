#include "tree/pieces.h"

/* In limbs: of the pass, the block, Q, the longest of Q, U and V, and the guard. */
typedef struct {
    size_t length, a, q, v, guard;
    int share;
} Sizes;

/* One prime's points, and all primes'. A kernel without a transform leaves as much to GMP. */
static size_t points(size_t x, size_t y) { return shape_above(x + y).length + 32; }

static size_t all_points(size_t x, size_t y) {
    return points(x, y) * (3 + (smaller(x, y) > THREE_PRIME_OVERLAP));
}

/* The limbs that pass.c takes at most: while it carries the state, or else finds the share. */
static size_t room_for(const Sizes *s, Pieces cut) {
    enum { ROUNDING = 1024 /* of two dozen allocations, and a product's last strip */ };
    const size_t P = cut.piece, a = s->a, q = s->q;
    const size_t widest = larger(larger(P, a), cut.folds ? q : 0);
    const size_t carrying = 2 * P + 3 * a + all_points(P, P) + 4 * all_points(P, a) +
                            (cut.folds ? q + all_points(P, q) : 0) + P + widest +
                            all_points(P, widest);
    if (!s->share) return carrying + ROUNDING;
    const size_t multiplying =
        cut.size + s->v + all_points(cut.size, s->v) + points(cut.size, s->v);
    const size_t dividing = 2 * P + q + larger(P, q) + all_points(P, P) + 2 * all_points(P, q) +
                            all_points(P, larger(P, q));
    return P + 2 * cut.size + larger(larger(carrying, multiplying), dividing) + ROUNDING;
}

/* In points that are transformed. An inverse to a piece takes 15 times its limbs. */
static size_t cost_of(const Sizes *s, Pieces cut) {
    const size_t P = cut.piece, pieces = (s->length + P - 1) / P;
    const size_t carrying =
        15 * P + (2 * pieces + 1) * points(P, P) + (4 * pieces + 3) * points(P, s->a);
    if (!s->share) return carrying;
    const size_t folding = cut.folds ? 4 * (cut.folds + 1) * points(P, s->q) : 0;
    const size_t dividing = 2 * ((cut.size + P - 1) / P) * (points(P, P) + points(P, s->q));
    return carrying + 15 * P + folding + 6 * points(cut.size, s->v) + dividing;
}

Pieces cut_into_pieces(Workspace *w, const Pass *p, size_t length) {
    const Node *x = &p->node;
    const size_t a = block_size(x), q = x->Q.size;
    const Sizes s = {
        length,          a, q, larger(q, larger(x->U.size, x->V.size)), p->state->words + 2,
        p->share != NULL};
    const size_t room = (size_t)(w->high - w->low) / 8, longest = larger(a, q);
    Pieces best = {0, 0, 0};
    size_t least = SIZE_MAX;
    for (size_t P = smaller(2 * longest, length); P && (!best.piece || 3 * P > longest);
         P -= P / 50 + 1) {
        /* The folds must leave a piece, U or V, a carry and the guard. */
        const size_t rest = P + s.v + 1 + s.guard,
                     most = s.share && length > rest ? (length - rest) / P : 0;
        const Pieces ways[2] = {{P, 0, length}, {P, most, length - most * P}};
        for (int i = 0; i < 2; i++)
            if (cost_of(&s, ways[i]) < least && room_for(&s, ways[i]) <= room)
                best = ways[i], least = cost_of(&s, best);
    }
    if (!best.piece) fail(w, NO_MEMORY);
    return best;
}
