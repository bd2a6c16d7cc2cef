/* Within a leaf, the lanes sum the binomials modulo each easy prime p. Its share is then
 * (u S + v C + c) / p, so the leaf's U / Q and V / (Q B) are plain sums of fractions. */
#include <pthread.h>
#include <string.h>

#include "correction/limbs.h"
#include "correction/lucas.h"
#include "correction/prefix.h"
#include "products/pile.h"
#include "tree/chunk.h"

typedef struct {
    Chunk *chunk;
    Steps steps;
    pthread_mutex_t lock; /* for the chunk's columns */
} Whole;

/* Leaves that are sieved together, and made in order by one thread. */
typedef struct {
    const Chunk *chunk;
    const Steps *steps;
    Job *jobs; /* those before `next` are done */
    size_t count, next;
    i128 *columns;
    u64 terms;
} Leaves;

/* The weights of a leaf's jobs, and how many of them are added up. */
typedef struct {
    u64 *u, *v, *p, *c; /* c is null unless it goes into K */
    size_t count, parts;
} Fractions;

/* Sum the binomials for the next jobs, those with k < hi. Copies of the last stand in for the jobs
 * that would fill its group. Returns how many there are. */
static size_t sum_jobs(Workspace *w, Leaves *l, u64 lo, u64 hi, const Block *blocks) {
    Job *const jobs = l->jobs + l->next;
    Job later[GROUP];
    size_t count = 0;
    for (; l->next < l->count && l->jobs[l->next].k < hi; l->next++)
        count++;
    const size_t spare = -count % GROUP;
    for (size_t i = 0; i < spare; i++) {
        later[i] = jobs[count + i];
        jobs[count + i] = jobs[count - 1];
    }

    char *const mark = w->high;
    Run *run = take_high(w, run_bytes(LEAF_BLOCKS));
    run->blocks = blocks;
    const u64 below = prefix_start(w->kernel, jobs, count + spare, l->chunk->c.N, lo);
    prefix_apply(w->kernel, jobs, count + spare, lo, run, 0, below);
    release_high(w, mark);
    memcpy(jobs + count, later, spare * sizeof(Job));
    return count;
}

static Fractions weigh(Workspace *w, Leaves *l, const Job *jobs, size_t count) {
    const Chunk *chunk = l->chunk;
    u64 *all = take_high(w, 4 * 8 * count);
    Fractions f = {all, all + count, all + 2 * count, chunk->piled ? all + 3 * count : NULL, 0, 1};
    Shares *shares = take_high(w, sizeof(Shares));
    for (size_t at = 0; at < count; at += BATCH) {
        const size_t some = smaller(count - at, BATCH);
        lucas_shares(w->kernel, &chunk->c, chunk->lift, jobs + at, some, shares, w->stop);
        poll_stop(w);
        for (size_t i = 0; i < some; i++) {
            f.u[f.count] = shares->u[i];
            f.v[f.count] = shares->v[i];
            f.p[f.count] = shares->p[i];
            if (f.c)
                f.c[f.count] = shares->c[i];
            /* Q need not have a prime that none of its sums has. */
            f.count += shares->u[i] || shares->v[i] || (f.c && shares->c[i]);
            if (f.c || !shares->c[i])
                continue;
            const Modulus p = modulus_of(shares->p[i]);
            add_fraction(l->columns, chunk->words, shares->c[i], &p);
            l->terms++;
        }
    }
    while (f.count > f.parts * MOST_FRACTIONS)
        f.parts *= 2;
    return f;
}

static Node some_fractions(Workspace *w, void *context, u64 index, u64 end) {
    const Fractions *f = context;
    const size_t lo = f->count * index / f->parts;
    const size_t hi = f->count * end / f->parts;
    Block sum;
    fractions_add(&sum, f->u + lo, f->v + lo, f->p + lo, hi - lo);
    Node x = {.U = copy_of(w, sum.A, sum.size)};
    x.Q = copy_of(w, sum.B, sum.size);
    x.V = copy_of(w, sum.T, sum.size);
    if (f->c) {
        fractions_add(&sum, f->c + lo, f->c + lo, f->p + lo, hi - lo);
        x.K = copy_of(w, sum.A, sum.size);
    }
    return x;
}

static Node prime_leaf(Workspace *w, void *context, u64 index, u64 end) {
    Leaves *l = context;
    const Chunk *chunk = l->chunk;
    char *const mark = w->low;
    char *const high = w->high;
    const u64 lo = chunk->lo + index * LEAF_STEPS;
    const u64 hi = smaller(chunk->lo + end * LEAF_STEPS, chunk->hi);
    Block *blocks = take_high(w, LEAF_BLOCKS * sizeof(Block));
    Node node = leaf_block(w, l->steps, lo, blocks);

    const Job *jobs = l->jobs + l->next;
    const size_t count = sum_jobs(w, l, lo, hi, blocks);
    Fractions fractions = weigh(w, l, jobs, count);
    const Node sums =
        split(w, &(Tree){some_fractions, join_fractions, &fractions}, 0, fractions.parts);
    release_high(w, high);
    node.Q = sums.Q;
    node.U = sums.U;
    node.K = sums.K;
    node.V = multiply(w, sums.V, node.B);
    keep_node(w, mark, &node);
    return node;
}

/* The jobs of those steps, on the high stack. Null if they leave under `spare` bytes. */
static Job *jobs_in_room(Workspace *w, const Correction *c, u64 lo, u64 hi, size_t spare,
                         size_t *count) {
    char *const mark = w->low;
    const size_t scratch = job_scratch_bytes(c, hi - lo);
    const size_t other = larger(scratch + 256, spare);
    if (other + 256 > room_in(w))
        return NULL;
    const size_t most = (room_in(w) - other - 256) / sizeof(Job);
    /* Only as much as they are likely to need, to leave the rest of the pages alone. */
    for (size_t room = (hi - lo) * 5 / 4 + 2 * GROUP; room <= most; room = *count + GROUP) {
        char *const high = w->high;
        Job *jobs = take_high(w, room * sizeof(Job));
        *count = find_jobs(w->kernel, c, lo, hi, jobs, room, take_low(w, scratch), w->stop);
        release_low(w, mark);
        poll_stop(w);
        if (*count + GROUP <= room)
            return jobs;
        release_high(w, high);
    }
    return NULL;
}

/* That a thread adds its known parts to. */
static size_t column_bytes(const Chunk *chunk) {
    return chunk->piled ? 0 : chunk->words * sizeof(i128);
}

static void divide_known(Workspace *w, Chunk *chunk) {
    Sum known = new_sum(w, chunk->words);
    add_quotient(w, w->low, &known, chunk->node.K, chunk->node.Q);
    verify(w, known);
    for (size_t i = 0; i < chunk->words; i++)
        chunk->columns[i] += known.limbs[i];
    chunk->terms += 2;
    chunk->node.K = (Number){0};
}

static Node segment(Workspace *w, void *context, u64 first, u64 end) {
    Whole *whole = context;
    Chunk *chunk = whole->chunk;
    char *const high = w->high;
    const u64 lo = chunk->lo + first * LEAF_STEPS;
    const u64 hi = smaller(chunk->lo + end * LEAF_STEPS, chunk->hi);
    const size_t spare = end - first > 1 ? LEAF_SCRATCH + (end - first) * chunk->leaf_room : 0;
    Leaves l = {chunk, &whole->steps};
    if (!(l.jobs = jobs_in_room(w, &chunk->c, lo, hi, spare, &l.count))) {
        if (!spare)
            fail(w, NO_MEMORY);
        return split(w, &(Tree){segment, join_nodes, whole, (end - first + 1) / 2}, first, end);
    }
    l.columns = memset(take_high(w, column_bytes(chunk)), 0, column_bytes(chunk));
    const Node node = split(w, &(Tree){prime_leaf, join_nodes, &l}, first, end);

    pthread_mutex_lock(&whole->lock);
    for (size_t i = 0; i < column_bytes(chunk) / sizeof(i128); i++)
        chunk->columns[i] += l.columns[i];
    chunk->terms += l.terms;
    pthread_mutex_unlock(&whole->lock);
    release_high(w, high);
    return node;
}

static void build(Workspace *w, void *context) {
    Whole *whole = context;
    Chunk *chunk = whole->chunk;
    char *const mark = w->low;
    whole->steps = steps_for(w, chunk->c.N, chunk->lo, chunk->hi);
    /* Enough leaves to repay finding the primes up to the root. */
    const u64 together = root_of(chunk->c.first) / 2 / LEAF_STEPS + 1;
    const size_t scratch = larger(LEAF_SCRATCH, job_scratch_bytes(&chunk->c, LEAF_STEPS)) +
                           2 * LEAF_STEPS * sizeof(Job) + column_bytes(chunk);
    const Tree tree = {segment, join_nodes, whole, together, scratch, chunk->leaf_room};
    chunk->node = split(w, &tree, 0, leaves_in(&whole->steps));
    if (chunk->piled)
        divide_known(w, chunk);
    keep_node(w, mark, &chunk->node);
}

int build_by_primes(Workspace *w, Chunk *chunk, const int *stop) {
    Whole whole = {.chunk = chunk, .lock = PTHREAD_MUTEX_INITIALIZER};
    const int status = attempt(w, stop, build, &whole);
    pthread_mutex_destroy(&whole.lock);
    return status;
}

static void block_alone(Workspace *w, void *context) {
    Chunk *chunk = context;
    chunk->node = block_of(w, chunk->c.N, chunk->lo, chunk->hi);
}

int build_block(Workspace *w, Chunk *chunk, const int *stop) {
    return attempt(w, stop, block_alone, chunk);
}
