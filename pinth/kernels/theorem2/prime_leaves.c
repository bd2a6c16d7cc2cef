/* Within a leaf, the lanes sum the binomials modulo each easy prime p. Its share is then
 * (u S + v C + c) / p, so the leaf's U / Q and V / (Q B) are plain sums of fractions. */
#include <string.h>

#include "correction/lucas.h"
#include "correction/prefix.h"
#include "correction/short_block.h"
#include "numbers/real.h"
#include "system/threads.h"
#include "theorem2/chunk.h"

/* What the threads that build one chunk share. */
typedef struct {
    Chunk *chunk;
    RowSteps steps;
    Mutex lock; /* for the chunk's columns */
} Whole;

/* Leaves that are sieved together, and made in order by one thread. */
typedef struct {
    const Chunk *chunk;
    const RowSteps *steps;
    EasyPrime *easy; /* those before `next` are done */
    size_t count, next;
    i128 *columns;
    u64 terms;
} Leaves;

/* The u, v and c of each of a leaf's easy primes p. They are added up in so many `parts`. */
typedef struct {
    u64 *u, *v, *p, *c; /* c is null unless it goes into K */
    size_t count, parts;
} Weights;

/* Sum the binomials for the next easy primes, which are those with k < hi, and return how many
 * there are. Meanwhile copies of the last one fill up its group. */
static size_t sum_easy_primes(Workspace *w, Leaves *leaves, u64 lo, u64 hi,
                              const ShortBlock *blocks) {
    EasyPrime *const easy = leaves->easy + leaves->next;
    EasyPrime later[GROUP];
    size_t count = 0;
    for (; leaves->next < leaves->count && leaves->easy[leaves->next].k < hi; leaves->next++)
        count++;
    const size_t spare = -count % GROUP;
    for (size_t i = 0; i < spare; i++) {
        later[i] = easy[count + i];
        easy[count + i] = easy[count - 1];
    }

    char *const mark = w->high;
    BlockRun *run = workspace_take_high(w, block_run_bytes(LEAF_BLOCKS));
    run->blocks = blocks;
    const u64 below = prefix_start(w->kernel, easy, count + spare, leaves->chunk->c.N, lo);
    prefix_apply(w->kernel, easy, count + spare, lo, run, 0, below);
    workspace_release_high(w, mark);
    memcpy(easy + count, later, spare * sizeof(EasyPrime));
    return count;
}

static Weights weigh(Workspace *w, Leaves *leaves, const EasyPrime *easy, size_t count) {
    const Chunk *chunk = leaves->chunk;
    u64 *all = workspace_take_high(w, 4 * 8 * count);
    Weights f = {all, all + count, all + 2 * count, chunk->as_fractions ? all + 3 * count : NULL, 0,
                 1};
    Shares *shares = workspace_take_high(w, sizeof(Shares));
    for (size_t at = 0; at < count; at += BATCH) {
        const size_t some = min_size(count - at, BATCH);
        lucas_shares(w->kernel, &chunk->c, chunk->lift, easy + at, some, shares, w->stop);
        workspace_poll(w);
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
            columns_add_fraction(leaves->columns, chunk->words, shares->c[i], &p);
            leaves->terms++;
        }
    }
    while (f.count > f.parts * MOST_FRACTIONS)
        f.parts *= 2;
    return f;
}

/* Add up one part of the weights: the sums of u / p, v / p and c / p. */
static void add_some_weights(Workspace *w, void *context, u64 index, u64 end, void *node) {
    const Weights *f = context;
    const size_t lo = f->count * index / f->parts;
    const size_t hi = f->count * end / f->parts;
    Fractions *sums = node;
    ShortBlock sum;
    short_block_add_fractions(&sum, f->u + lo, f->v + lo, f->p + lo, hi - lo);
    *sums = (Fractions){.denominator = number_copy(w, sum.B, sum.size)};
    sums->numerators[0] = number_copy(w, sum.A, sum.size);
    sums->numerators[1] = number_copy(w, sum.T, sum.size);
    if (f->c) {
        short_block_add_fractions(&sum, f->c + lo, f->c + lo, f->p + lo, hi - lo);
        sums->numerators[2] = number_copy(w, sum.A, sum.size);
    }
}

static void make_leaf(Workspace *w, void *context, u64 index, u64 end, void *node) {
    Leaves *leaves = context;
    ChunkNode *leaf = node;
    const Chunk *chunk = leaves->chunk;
    char *const mark = w->low;
    char *const high = w->high;
    const u64 lo = chunk->lo + index * LEAF_STEPS;
    const u64 hi = min_size(chunk->lo + end * LEAF_STEPS, chunk->hi);
    ShortBlock *blocks = workspace_take_high(w, LEAF_BLOCKS * sizeof(ShortBlock));
    leaf->block = row_leaf_block(w, leaves->steps, lo, blocks);

    const EasyPrime *easy = leaves->easy + leaves->next;
    const size_t count = sum_easy_primes(w, leaves, lo, hi, blocks);
    Weights weights = weigh(w, leaves, easy, count);
    const Tree tree = {NUMBERS_IN(Fractions), add_some_weights, fractions_join, &weights};
    Fractions sums;
    tree_build(w, &tree, 0, weights.parts, &sums);
    workspace_release_high(w, high);
    node_set_fractions(leaf, &sums);
    leaf->V = product_of(w, leaf->V, leaf->block.B);
    node_compact(w, mark, leaf);
}

/* The easy primes of those steps, on the high stack. Null if they would leave under `spare` bytes.
 */
static EasyPrime *easy_primes_in_room(Workspace *w, const Correction *c, u64 lo, u64 hi,
                                      size_t spare, size_t *count) {
    char *const mark = w->low;
    const size_t scratch = easy_scratch_bytes(c, hi - lo);
    const size_t other = max_size(scratch + 256, spare);
    if (other + 256 > workspace_room(w))
        return NULL;
    const size_t most = (workspace_room(w) - other - 256) / sizeof(EasyPrime);
    /* Take only the room that they are likely to need, so that the other pages stay untouched. */
    for (size_t room = (hi - lo) * 5 / 4 + 2 * GROUP; room <= most; room = *count + GROUP) {
        char *const high = w->high;
        EasyPrime *easy = workspace_take_high(w, room * sizeof(EasyPrime));
        *count =
            easy_find(w->kernel, c, lo, hi, easy, room, workspace_take_low(w, scratch), w->stop);
        workspace_release_low(w, mark);
        workspace_poll(w);
        if (*count + GROUP <= room)
            return easy;
        workspace_release_high(w, high);
    }
    return NULL;
}

/* The bytes of the columns to which one thread adds its parts c / p. */
static size_t column_bytes(const Chunk *chunk) {
    return chunk->as_fractions ? 0 : chunk->words * sizeof(i128);
}

/* Add K / Q to the columns. */
static void divide_known(Workspace *w, Chunk *chunk) {
    Sum known = sum_zero(w, chunk->words);
    real_add_quotient(w, w->low, &known, chunk->node.K, chunk->node.Q);
    number_check(w, known);
    for (size_t i = 0; i < chunk->words; i++)
        chunk->columns[i] += known.limbs[i];
    chunk->terms += 2;
    chunk->node.K = (Number){0};
}

/* The node of some leaves whose easy primes are found by one run of the sieve. If those do not fit,
 * each half of the leaves has its own run. */
static void make_segment(Workspace *w, void *context, u64 first, u64 end, void *node) {
    Whole *whole = context;
    Chunk *chunk = whole->chunk;
    char *const high = w->high;
    const u64 lo = chunk->lo + first * LEAF_STEPS;
    const u64 hi = min_size(chunk->lo + end * LEAF_STEPS, chunk->hi);
    const size_t spare = end - first > 1 ? LEAF_SCRATCH + (end - first) * chunk->leaf_room : 0;
    Leaves leaves = {chunk, &whole->steps};
    leaves.easy = easy_primes_in_room(w, &chunk->c, lo, hi, spare, &leaves.count);
    if (!leaves.easy) {
        if (!spare)
            workspace_fail(w, NO_MEMORY);
        const u64 half = (end - first + 1) / 2;
        const Tree halves = {NUMBERS_IN(ChunkNode), make_segment, node_join, whole, half};
        tree_build(w, &halves, first, end, node);
        return;
    }
    leaves.columns = workspace_take_high(w, column_bytes(chunk));
    memset(leaves.columns, 0, column_bytes(chunk));
    const Tree tree = {NUMBERS_IN(ChunkNode), make_leaf, node_join, &leaves};
    tree_build(w, &tree, first, end, node);

    mutex_lock(&whole->lock);
    for (size_t i = 0; i < column_bytes(chunk) / sizeof(i128); i++)
        chunk->columns[i] += leaves.columns[i];
    chunk->terms += leaves.terms;
    mutex_unlock(&whole->lock);
    workspace_release_high(w, high);
}

static void build(Workspace *w, void *context) {
    Whole *whole = context;
    Chunk *chunk = whole->chunk;
    char *const mark = w->low;
    whole->steps = row_steps_for(w, chunk->c.N, chunk->lo, chunk->hi);
    /* A segment has enough leaves to repay finding the primes up to the root. */
    const u64 together = word_sqrt(chunk->c.first) / 2 / LEAF_STEPS + 1;
    const size_t scratch = max_size(LEAF_SCRATCH, easy_scratch_bytes(&chunk->c, LEAF_STEPS)) +
                           2 * LEAF_STEPS * sizeof(EasyPrime) + column_bytes(chunk);
    const Tree tree = {
        .numbers = NUMBERS_IN(ChunkNode),
        .make_leaves = make_segment,
        .join = node_join,
        .context = whole,
        .leaves_together = together,
        .room_per_thread = scratch,
        .room_per_leaf = chunk->leaf_room,
    };
    tree_build(w, &tree, 0, row_leaves(&whole->steps), &chunk->node);
    if (chunk->as_fractions)
        divide_known(w, chunk);
    node_compact(w, mark, &chunk->node);
}

int chunk_build_by_primes(Workspace *w, Chunk *chunk, const int *stop) {
    Whole whole = {.chunk = chunk};
    mutex_open(&whole.lock);
    const int status = team_run(w, stop, build, &whole);
    mutex_close(&whole.lock);
    return status;
}

static void block_alone(Workspace *w, void *context) {
    Chunk *chunk = context;
    chunk->node = (ChunkNode){.block = row_block(w, chunk->c.N, chunk->lo, chunk->hi)};
}

int chunk_build_block(Workspace *w, Chunk *chunk, const int *stop) {
    return team_run(w, stop, block_alone, chunk);
}
