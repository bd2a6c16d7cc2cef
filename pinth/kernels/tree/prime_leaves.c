/* Within a leaf, the lanes sum the binomials modulo each easy prime p. Its share is then
 * (u S + v C + c) / p, so the leaf's U / Q and V / (Q B) are plain sums of fractions. */
#include <stdlib.h>
#include <string.h>

#include "correction/limbs.h"
#include "correction/lucas.h"
#include "correction/prefix.h"
#include "tree/chunk.h"

typedef struct {
    Chunk *chunk;
    Steps steps;
    Job *jobs; /* of the segment; those before `next` are done */
    size_t count, next;
} Leaves;

/* The weights of a leaf's jobs, and how many of them are added up. */
typedef struct {
    u64 *u, *v, *p;
    size_t count, parts;
} Fractions;

/* Sum the binomials for the next jobs, those with k < hi. Copies of the last stand in for the jobs
 * that would fill its group. Returns how many there are. */
static size_t sum_jobs(Workspace *w, Leaves *l, u64 lo, u64 hi, const Block *blocks) {
    Job *const jobs = l->jobs + l->next, later[GROUP];
    size_t count = 0;
    for (; l->next < l->count && l->jobs[l->next].k < hi; l->next++) count++;
    const size_t spare = -count % GROUP;
    for (size_t i = 0; i < spare; i++)
        later[i] = jobs[count + i], jobs[count + i] = jobs[count - 1];

    char *const mark = w->high;
    Run *run = take_high(w, run_bytes(LEAF_BLOCKS));
    run->blocks = blocks;
    const u64 below = prefix_start(w->kernel, jobs, count + spare, l->chunk->c.N, lo);
    prefix_apply(w->kernel, jobs, count + spare, lo, run, 0, below);
    release_high(w, mark);
    memcpy(jobs + count, later, spare * sizeof(Job));
    return count;
}

static Fractions weigh(Workspace *w, Chunk *chunk, const Job *jobs, size_t count) {
    u64 *all = take_high(w, 3 * 8 * count);
    Fractions f = {all, all + count, all + 2 * count, 0, 1};
    Shares *shares = take_high(w, sizeof(Shares));
    for (size_t at = 0; at < count; at += BATCH) {
        const size_t some = smaller(count - at, BATCH);
        lucas_shares(w->kernel, &chunk->c, chunk->lift, jobs + at, some, shares, w->stop);
        poll_stop(w);
        for (size_t i = 0; i < some; i++) {
            f.u[f.count] = shares->u[i], f.v[f.count] = shares->v[i], f.p[f.count] = shares->p[i];
            f.count += shares->u[i] || shares->v[i]; /* or else Q need not have this prime */
            if (!shares->c[i]) continue;
            const Modulus p = modulus_of(shares->p[i]);
            add_fraction(chunk->columns, chunk->words, shares->c[i], &p);
            chunk->terms++;
        }
    }
    while (f.count > f.parts * MOST_FRACTIONS) f.parts *= 2;
    return f;
}

static Node some_fractions(Workspace *w, void *context, u64 index) {
    const Fractions *f = context;
    const size_t lo = f->count * index / f->parts, hi = f->count * (index + 1) / f->parts;
    Block sum;
    fractions_add(&sum, f->u + lo, f->v + lo, f->p + lo, hi - lo);
    Node x = {.U = copy_of(w, sum.A, sum.size)};
    x.Q = copy_of(w, sum.B, sum.size), x.V = copy_of(w, sum.T, sum.size);
    return x;
}

static Node prime_leaf(Workspace *w, void *context, u64 index) {
    Leaves *l = context;
    Chunk *chunk = l->chunk;
    char *const mark = w->low, *const high = w->high;
    const u64 lo = chunk->lo + index * LEAF_STEPS, hi = smaller(lo + LEAF_STEPS, chunk->hi);
    if (index % chunk->segment == 0) {
        const u64 end = smaller(lo + chunk->segment * LEAF_STEPS, chunk->hi);
        free(l->jobs);
        l->jobs = find_jobs(w->kernel, &chunk->c, lo, end, &l->count, w->stop), l->next = 0;
        if (!l->jobs) fail(w, NO_MEMORY);
        poll_stop(w);
    }
    Block *blocks = take_high(w, LEAF_BLOCKS * sizeof(Block));
    Node node = leaf_block(w, &l->steps, lo, blocks);

    const Job *jobs = l->jobs + l->next;
    const size_t count = sum_jobs(w, l, lo, hi, blocks);
    Fractions fractions = weigh(w, chunk, jobs, count);
    const Node sums = split(w, 0, fractions.parts, some_fractions, &fractions, join_fractions);
    release_high(w, high);
    node.Q = sums.Q, node.U = sums.U, node.V = multiply(w, sums.V, node.B);
    keep_node(w, mark, &node);
    return node;
}

static void build(Workspace *w, void *context) {
    Leaves *l = context;
    Chunk *chunk = l->chunk;
    char *const mark = w->low;
    l->steps = steps_for(w, chunk->c.N, chunk->lo, chunk->hi);
    chunk->node = split(w, 0, leaves_in(&l->steps), prime_leaf, l, join_nodes);
    keep_node(w, mark, &chunk->node);
}

int build_by_primes(Workspace *w, Chunk *chunk, const int *stop) {
    Leaves leaves = {.chunk = chunk};
    const int status = attempt(w, stop, build, &leaves);
    free(leaves.jobs);
    return status;
}

static void block_alone(Workspace *w, void *context) {
    Chunk *chunk = context;
    chunk->node = block_of(w, chunk->c.N, chunk->lo, chunk->hi);
}

int build_block(Workspace *w, Chunk *chunk, const int *stop) {
    return attempt(w, stop, block_alone, chunk);
}
