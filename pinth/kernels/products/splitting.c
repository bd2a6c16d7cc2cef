#include "products/splitting.h"

void join_blocks(Workspace *w, char *mark, Node *left, const Node *right) {
    char *const high = w->high;
    const size_t first = block_size(left), second = block_size(right);
    const Shape shape = shape_to_hold(w, first + second, smaller(first, second), 2, 3);
    Factor A1 = held(w, shape, left->A), B2 = held(w, shape, right->B);
    left->T = combine(w, shape, &B2, left->T, &A1, right->T);
    left->A = times(w, shape, &A1, right->A);
    left->B = times(w, shape, &B2, left->B);
    release_high(w, high);
    keep(w, mark, (Number *[]){&left->A, &left->B, &left->T}, 3);
}

/* (U, Q, V) = (U1 Q2 + U2 Q1, Q1 Q2, V1 Q2 + V2 Q1) */
void add_fractions(Workspace *w, Node *left, const Node *right) {
    char *const high = w->high;
    const size_t first = larger(fraction_size(left), left->V.size);
    const size_t second = larger(fraction_size(right), right->V.size);
    const Shape shape = shape_to_hold(w, first + second, smaller(first, second), 2, 3);
    Factor Q1 = held(w, shape, left->Q), Q2 = held(w, shape, right->Q);
    left->U = combine(w, shape, &Q2, left->U, &Q1, right->U);
    left->V = combine(w, shape, &Q2, left->V, &Q1, right->V);
    left->Q = product(w, shape, &Q1, &Q2);
    release_high(w, high);
}

void join_fractions(Workspace *w, char *mark, Node *left, const Node *right) {
    add_fractions(w, left, right);
    keep(w, mark, (Number *[]){&left->Q, &left->U, &left->V}, 3);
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
    const int first = apart ? (threads + 1) / 2 : 1, second = apart ? threads / 2 : 1;
    const u64 middle = hi - count * (u64)second / (u64)(first + second);
    Half left = {tree, lo, middle}, right = {tree, middle, hi};
    if (apart) {
        side_by_side(w, build_half, (void *[]){&left, &right}, first, second);
        Node *x = &right.node, *y = &left.node;
        keep(w, mark,
             (Number *[]){&y->A, &y->B, &y->T, &y->Q, &y->U, &y->V, &x->A, &x->B, &x->T, &x->Q,
                          &x->U, &x->V},
             12);
    } else {
        build_half(w, &left), build_half(w, &right);
    }
    tree->join(w, mark, &left.node, &right.node);
    return left.node;
}
