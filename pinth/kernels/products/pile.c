#include "products/pile.h"

#include "products/splitting.h"

/* The quotient is within half a unit, and its cut costs under one. */
void add_quotient(Workspace *w, char *mark, Sum *total, Number U, Number Q) {
    if (U.size) {
        const Real x = quotient_to(w, mark, (Real){U, 0}, (Real){Q, 0}, total->size + 1);
        add_at(w, total, x.e + (ptrdiff_t)total->size, x.m, 1);
    } else {
        verify(w, U);
    }
    release_low(w, mark);
}

static void next_heap(Pile *p) {
    Heap *h = p->heaps + p->count++;
    h->size = h->Q[0] = 1;
    h->U[0] = h->U[1] = 0;
}

static void take_heaps(Workspace *w, Pile *p) {
    p->heaps = take_low(w, p->most * sizeof(Heap));
    p->count = 0;
    next_heap(p);
}

static Node one_heap(Workspace *w, void *heaps, u64 index, u64 end) {
    (void)end;
    const Heap *h = (const Heap *)heaps + index;
    poll_stop(w);
    Node x = {.Q = copy_of(w, h->Q, h->size)};
    x.U = copy_of(w, h->U, h->size + 1);
    return x;
}

static void divide_heaps(Workspace *w, void *context) {
    Pile *p = context;
    Node x = split(w, &(Tree){one_heap, join_fractions, p->heaps}, 0, p->count);
    keep_node(w, (char *)p->heaps, &x);
    add_quotient(w, (char *)p->heaps, &p->total, x.U, x.Q);
    p->error += 2;
    take_heaps(w, p);
}

static void begin(Workspace *w, void *context) {
    Pile *p = context;
    p->total = new_sum(w, p->total.size);
    take_heaps(w, p);
}

void pile_open(Pile *p, Workspace *w, size_t words, size_t batch, const int *stop) {
    *p = (Pile){w, stop, {.size = words}, .most = batch / PILE_LEAF + 1, .m = 1};
    p->status = attempt(w, stop, begin, p);
}

/* (U, Q) = (U m + Q x, Q m) */
void pile_add_wide(Pile *p, const u64 *x, const u64 *m, size_t limbs) {
    if (p->status)
        return;
    limbs = without_zeros(m, limbs);
    if (p->heaps[p->count - 1].size + limbs > PILE_LEAF) {
        if (p->count < p->most)
            next_heap(p);
        else if ((p->status = attempt(p->w, p->stop, divide_heaps, p)))
            return;
    }
    Heap *h = p->heaps + p->count - 1;
    const size_t size = h->size + limbs;
    if (limbs == 1) {
        h->U[size] = mpn.mul_1(h->U, h->U, (long)size, *m);
        increase(h->U + h->size, 2, mpn.addmul_1(h->U, h->Q, (long)h->size, *x));
        h->Q[h->size] = mpn.mul_1(h->Q, h->Q, (long)h->size, *m);
    } else {
        const Heap old = *h;
        u64 added[PILE_LEAF];
        multiply_limbs(h->U, old.U, old.size + 1, m, limbs);
        multiply_limbs(added, old.Q, old.size, x, limbs);
        add_limbs(h->U, size + 1, added, size);
        multiply_limbs(h->Q, old.Q, old.size, m, limbs);
    }
    h->size = without_zeros(h->Q, size);
}

void pile_add(Pile *p, u64 x, u64 m) {
    u64 both;
    if (__builtin_mul_overflow(p->m, m, &both)) {
        pile_add_wide(p, &p->x, &p->m, 1);
        p->x = x < m ? x : 0;
        p->m = m;
    } else {
        p->x = add_mod(p->x * m, x * p->m, both);
        p->m = both;
    }
}

int pile_close(Pile *p) {
    pile_add_wide(p, &p->x, &p->m, 1);
    p->x = 0;
    p->m = 1;
    return p->status ? p->status : (p->status = attempt(p->w, p->stop, divide_heaps, p));
}
