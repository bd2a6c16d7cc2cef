#include "products/splitting.h"

void join_blocks(Workspace *w, char *mark, Node *left, const Node *right) {
    char *const high = w->high;
    const size_t first = block_size(left);
    const size_t second = block_size(right);
    const int short_A = 8 * left->A.size < first; /* it is 1 in some series */
    const Shape shape =
        shape_to_hold(w, first + second, smaller(first, second), 2 - short_A, 3 + 2 * short_A);
    Factor B2 = held(w, shape, right->B);
    if (short_A) {
        const Number own = times(w, shape, &B2, left->T);
        left->T = sum_of(w, own, multiply(w, left->A, right->T));
        left->A = multiply(w, left->A, right->A);
    } else {
        Factor A1 = held(w, shape, left->A);
        left->T = combine(w, shape, &B2, left->T, &A1, right->T);
        left->A = times(w, shape, &A1, right->A);
    }
    left->B = times(w, shape, &B2, left->B);
    release_high(w, high);
    keep(w, mark, (Number *[]){&left->A, &left->B, &left->T}, 3);
}

/* Q = Q1 Q2 and U = U1 Q2 + U2 Q1, and V and K like U. */
void add_fractions(Workspace *w, Node *left, const Node *right) {
    char *const high = w->high;
    const size_t first = larger(fraction_size(left), left->V.size);
    const size_t second = larger(fraction_size(right), right->V.size);
    const int has_V = left->V.size || right->V.size;
    const int has_K = left->K.size || right->K.size;
    const Shape shape =
        shape_to_hold(w, first + second, smaller(first, second), 2, 2 + has_V + has_K);
    Factor Q1 = held(w, shape, left->Q);
    Factor Q2 = held(w, shape, right->Q);
    left->U = combine(w, shape, &Q2, left->U, &Q1, right->U);
    if (has_V)
        left->V = combine(w, shape, &Q2, left->V, &Q1, right->V);
    if (has_K)
        left->K = combine(w, shape, &Q2, left->K, &Q1, right->K);
    left->Q = product(w, shape, &Q1, &Q2);
    release_high(w, high);
}

void join_fractions(Workspace *w, char *mark, Node *left, const Node *right) {
    add_fractions(w, left, right);
    keep(w, mark, (Number *[]){&left->Q, &left->U, &left->V, &left->K}, 4);
}

typedef struct {
    const Tree *tree;
    u64 lo, hi;
    Node node;
} Half;

static void build_half(Workspace *w, void *context) {
    Half *h = context;
    h->node = split(w, h->tree, h->lo, h->hi);
}

Node split(Workspace *w, const Tree *tree, u64 lo, u64 hi) {
    const u64 count = hi - lo;
    if (count == 1 || (count <= tree->together && w->threads == 1))
        return tree->leaves(w, tree->context, lo, hi);
    char *const mark = w->low;
    const int threads = (int)smaller((size_t)w->threads, count);
    const int apart = threads > 1 && tree->each &&
                      (u128)threads * tree->scratch + (u128)count * tree->each <= room_in(w);
    const int first = apart ? (threads + 1) / 2 : 1;
    const int second = apart ? threads / 2 : 1;
    const u64 middle = hi - count * (u64)second / (u64)(first + second);
    Half left = {tree, lo, middle};
    Half right = {tree, middle, hi};
    if (apart) {
        side_by_side(w, build_half, (void *[]){&left, &right}, first, second);
        Node *x = &right.node;
        Node *y = &left.node;
        keep(w, mark,
             (Number *[]){&y->A, &y->B, &y->T, &y->Q, &y->U, &y->V, &y->K, &x->A, &x->B, &x->T,
                          &x->Q, &x->U, &x->V, &x->K},
             14);
    } else {
        build_half(w, &left);
        build_half(w, &right);
    }
    tree->join(w, mark, &left.node, &right.node);
    return left.node;
}
