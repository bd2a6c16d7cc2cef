/* Long products against schoolbook ones, and whole chunks and tails against the scalar kernel's. */
#include <string.h>

#include "check.h"
#include "madhava/tail.h"
#include "numbers/middle.h"
#include "theorem2/chunk.h"
#include "theorem2/state.h"

static const int never;

/* ThreadSanitizer is too slow for the longest. */
#ifdef __SANITIZE_THREAD__
enum { BRIEF = 1 };
#else
enum { BRIEF = 0 };
#endif

enum { ONES, SPARSE, DRAWN };

static Number made(Workspace *w, size_t size, int kind) {
    u64 *limbs = workspace_take_limbs(w, size);
    for (size_t i = 0; i < size; i++)
        limbs[i] = kind == ONES ? UINT64_MAX : kind == DRAWN || draw() % 99 == 0 ? draw() : 0;
    limbs[size - 1] |= 1;
    return number_from_limbs(w, limbs, size);
}

static void check_one(Workspace *w, size_t longer, size_t shorter, int kind) {
    char *const mark = w->low;
    const Number a = made(w, longer, kind);
    const Number b = made(w, shorter, kind);
    const Number got = product_of(w, a, b);
    u64 *want = workspace_take_limbs(w, longer + shorter);
    limbs_multiply(want, a.limbs, longer, b.limbs, shorter);
    const size_t size = limbs_significant(want, longer + shorter);
    expect(got.size == size && !memcmp(got.limbs, want, 8 * size), w->kernel, "multiply", longer);
    workspace_release_low(w, mark);
}

/* 3 (R - 1)^2 = 2 R^2 + (R - 6) R + 3 has the largest coefficients that a length can have. */
static void check_ones(Workspace *w, size_t size) {
    char *const mark = w->low;
    const Number x = made(w, size, ONES);
    const Number got = product_sum_of_pairs(w, 3, (Number[]){x, x, x, x, x, x});
    int right = got.size == 2 * size + 1 && got.limbs[2 * size] == 2;
    for (size_t i = 0; right && i < 2 * size; i++)
        right = got.limbs[i] == (i < size ? 3u * !i : UINT64_MAX - 5u * (i == size));
    expect(right, w->kernel, "sum_of_pairs", size);
    workspace_release_low(w, mark);
}

/* `count` columns of a product, against their sum row by row. */
static void check_middle(Workspace *w, size_t count, size_t size, int kind) {
    char *const mark = w->low;
    const Number a = made(w, 3 * size + count, kind);
    Operand b = {made(w, size, kind)};
    const size_t first = size + draw() % size;
    const Number got = middle_product(w, middle_shape(count, size), a, &b, first, count);
    u64 *want = workspace_take_limbs(w, count + 2);
    memset(want, 0, 8 * (count + 2));
    for (size_t j = 0; j < size; j++) {
        u128 carry = 0;
        for (size_t t = 0; t < count + 2; t++) {
            const u64 limb = t < count ? a.limbs[first + t - j] : 0;
            carry += (u128)limb * b.number.limbs[j] + want[t];
            want[t] = (u64)carry;
            carry >>= 64;
        }
    }
    const size_t length = limbs_significant(want, count + 2);
    expect(got.size == length && !memcmp(got.limbs, want, 8 * length), w->kernel, "middle", count);
    workspace_release_low(w, mark);
}

static void all_shapes(Workspace *w, void *context) {
    (void)context;
    for (size_t size = 1; size < 330; size += 1 + 9 * BRIEF)
        check_one(w, size + size % 3, size, size % 3);
    check_middle(w, FEW_COLUMNS, 500, ONES);
    if (!w->kernel->width)
        return;
    for (size_t size = 200; size < (BRIEF ? 900 : 5000); size += size / 3)
        check_middle(w, size + size % 7, size, size % 3);
    for (size_t row = 64; row <= 8192; row *= BRIEF ? 64 : 2)
        for (size_t length = 5 * row; length <= 8 * row; length += row)
            for (size_t more = 0; more < 2; more++) {
                if (!BRIEF)
                    check_one(w, length + more - 160, 161, (int)(draw() % 3));
                if (row <= 512)
                    check_one(w, length / 2 + 1, length / 2 + more, DRAWN);
                check_ones(w, length / 2 + more);
            }
    if (!BRIEF) {
        check_ones(w, THREE_PRIME_OVERLAP / 3);
        check_ones(w, THREE_PRIME_OVERLAP / 3 + 1);
    }
}

/* The shares of all chunks, by passes over the state. */
static u64 shares(const Kernel *kernel, unsigned degree, u64 N, u64 steps, int threads) {
    Workspace w;
    State state;
    i128 known = 0;
    u64 sum = 0;
    int status = workspace_open(&w, 1 << 24, threads, kernel) || state_open(&state, N, 1);
    w.finely = threads > 2;
    for (u64 lo = 0; !status && lo < N / 2; lo += steps) {
        const u64 hi = min_size(lo + steps, N / 2);
        Chunk chunk = {
            {N, 100 * N + 1, 2, 10, 3 * N}, 1, lo, hi, degree, .limbs = 2, .leaf_room = 9999};
        chunk.lift = 64 * state_pass_length(N, hi, 1);
        chunk.columns = &known;
        chunk.words = 1;
        status = (degree == 1 ? chunk_build_by_primes : chunk_build_by_powers)(&w, &chunk, &never);
        Pass pass = {&state, chunk.node, w.start, lo, hi, 1, chunk.lift};
        if (!(status = status || state_pass(&w, &pass, &never)))
            sum -= pass.share.limbs[0];
        workspace_release_low(&w, w.start);
    }
    expect(!status, kernel, "a chunk's check", N);
    workspace_close(&w);
    state_close(&state);
    return sum + (u64)known;
}

typedef struct {
    int has_tiers;
    u64 pieces; /* ranges into which the steps are cut */
    u64 word;   /* the result: the leading word of the share */
} TailRun;

static void run_tail(Workspace *w, void *context) {
    TailRun *const run = context;
    const u64 x = 1000001;
    const u64 steps = 12000;
    const size_t limbs = 2500;
    const Tiers tiers = {7, run->has_tiers ? 3 : 0, {20, 60, 1200}, {0}, {1}};
    Ratio t = ratio_zero(w);
    for (u64 piece = run->pieces; piece > 0; piece--) {
        const u64 lo = 1 + steps * (piece - 1) / run->pieces;
        madhava_extend_tail(w, &t, x, &tiers, lo, 1 + steps * piece / run->pieces, limbs);
    }
    const Sum share = madhava_share(w, t, x, (MadhavaWindow){2, 10, 45000, limbs, 3});
    run->word = share.limbs[2];
}

/* The leading word of a share of the tail of the method "madhava". */
static u64 tail_word(const Kernel *kernel, TailRun run, int threads) {
    Workspace w;
    int status = workspace_open(&w, 1 << 23, threads, kernel);
    w.finely = threads > 2;
    status = status || team_run(&w, &never, run_tail, &run);
    expect(!status && run.word, kernel, "a tail's check", (u64)threads);
    workspace_close(&w);
    return run.word;
}

void check_products(const Kernel *kernel) {
    for (int threads = 1; threads <= 3; threads += 2) {
        Workspace w;
        int status = workspace_open(&w, 1 << 28, threads, kernel);
        status = status || team_run(&w, &never, all_shapes, NULL);
        expect(!status, kernel, "a product's check", (u64)threads);
        workspace_close(&w);
    }
    static const int teams[] = {1, 2, 3, 7, 16};
    const u64 plain_word = tail_word(&pinth_scalar, (TailRun){.pieces = 1}, 1);
    for (const int *threads = teams; threads < teams + 5; threads++) {
        const u64 word = tail_word(kernel, (TailRun){.has_tiers = 1, .pieces = 3}, *threads);
        expect(word == plain_word, kernel, "the tail's share", (u64)*threads);
    }
    for (unsigned degree = 1; degree <= 3; degree += 2) {
        const u64 N = (degree == 1 ? 100000 : 8000) / (1 + 3 * BRIEF);
        const u64 plain = shares(&pinth_scalar, degree, N, N / 7, 1);
        for (const int *threads = teams; threads < teams + 5; threads++) {
            const u64 gap = shares(kernel, degree, N, N / (24 - *threads), *threads) - plain;
            expect(gap + 64 < 128, kernel, "the chunks' shares", 100 * degree + (u64)*threads);
        }
    }
}
