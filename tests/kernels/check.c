/* Every kernel that this CPU runs, against plain 128-bit arithmetic. It needs no Python, so
 * `make cross` can run it for the other architecture under qemu. */
#include <stdio.h>
#include <stdlib.h>

#include "check.h"
#include "correction/hard.h"
#include "correction/prefix.h"
#include "correction/short_block.h"
#include "logarithms/sum.h"
#include "powers/power_sum.h"

static int passed, failed;
static const int never;

void expect(int holds, const Kernel *kernel, const char *what, u64 detail) {
    if (!holds)
        printf("%s: %s is wrong at %llu\n", kernel->name, what, (unsigned long long)detail);
    passed += holds;
    failed += !holds;
}

u64 draw(void) {
    static u64 state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state ^ state >> 29;
}

static u64 times_mod(u64 a, u64 b, u64 m) {
    return (u64)((u128)a * b % m);
}

static u64 power(u64 a, u64 e, u64 m) {
    u64 result = 1 % m;
    for (; e; e >>= 1, a = times_mod(a, a, m))
        if (e & 1)
            result = times_mod(result, a, m);
    return result;
}

static void check_power_sum(const Kernel *kernel, u64 last, u64 base, u64 drop, size_t count) {
    static PowerSum sum;
    static double lift[64][TERMS];
    Terms *t = &sum.terms;
    sum.lift = lift;
    t->count = TERMS;
    t->first = last - 2 * (TERMS - 1);
    t->scale = 1;
    t->degree = 1;
    t->base = base;
    t->exponent = 100000 + (draw() >> (4 + draw() % 50));
    t->drop = drop;
    u64 want = 0;
    for (size_t i = 0; i < TERMS; i++) {
        const u64 m = t->first + (t->offset[i] = 2 * i);
        const u64 fraction = (u64)(((u128)power(base, t->exponent - drop * i, m) << 64) / m);
        t->sign[i] = draw() & 1 ? 1 : -1;
        want += t->sign[i] > 0 ? fraction : -fraction;
    }
    i128 pieces[5] = {0};
    i128 words[1] = {0};
    power_sum_prepare(&sum, kernel, last, 1);
    int refused = power_sum_add(&sum, count, pieces, 1, words);
    u64 got = (u64)words[0] + ((u64)pieces[count - 1] << (64 - PIECE_BITS)) +
              (u64)(pieces[count - 2] >> (2 * PIECE_BITS - 64));
    expect(!refused && got - want + 2 * TERMS < 4 * TERMS, kernel, "power_sum", last);
}

static void check_batches(const Kernel *kernel, u64 largest) {
    u64 y[BATCH], x[BATCH], e[BATCH], m[BATCH], want[BATCH];
    for (size_t i = 0; i < BATCH; i++) {
        m[i] = largest - 2 * i;
        x[i] = i ? draw() % m[i] : m[i] - 1;
        y[i] = draw() % m[i];
        e[i] = draw() >> i % 64;
        want[i] = times_mod(y[i], power(x[i], e[i], m[i]), m[i]);
    }
    kernel->powers->multiply_by_powers(y, x, e, m);
    for (size_t i = 0; i < BATCH; i++)
        expect(y[i] == want[i], kernel, "powers", m[i]);
}

static void check_prefix(const Kernel *kernel, u64 N, u64 M, u64 origin) {
    BlockRun *run = malloc(block_run_bytes(RUN_BLOCKS));
    static ShortBlock blocks[RUN_BLOCKS];
    const Correction c = {N, 2 * M * N + 1, 2, 10, 1000};
    EasyPrime easy[400];
    void *scratch = malloc(easy_scratch_bytes(&c, 100));
    const size_t count =
        easy_find(kernel, &c, origin + 1000, origin + 1100, easy, 400, scratch, &never);
    const size_t padded = (count + GROUP - 1) / GROUP * GROUP;
    const u64 below = prefix_start(kernel, easy, padded, N, origin);
    for (u64 i = 0; i < below; i++)
        short_block_build(blocks + i, N, origin + i * BLOCK_STEPS, origin + (i + 1) * BLOCK_STEPS);
    run->blocks = blocks;
    prefix_apply(kernel, easy, padded, origin, run, 0, below);
    expect(count > 50 && below > 5, kernel, "find_jobs", M);
    for (EasyPrime *prime = easy; prime < easy + count; prime++) {
        u64 P = 1;
        u64 Q = 1;
        u64 p = prime->p;
        for (u64 j = prime->k; j > origin; j--) {
            Q = times_mod(Q, j, p);
            P = (times_mod(P, N - j + 1, p) + Q) % p;
        }
        expect(prime->Q && times_mod(P, prime->Q, p) == times_mod(Q, prime->P, p), kernel, "prefix",
               p);
    }
    free(scratch);
    free(run);
}

/* Term by term, with the binomial as a unit times a power of p. */
static void check_hard(const Kernel *kernel, u64 N, u64 M, u64 p) {
    const Correction c = {N, 2 * M * N + 1, 2, 10, 1000};
    u64 q;
    u64 unit = 1;
    u64 part = 1;
    u64 S = 0;
    u64 want = 0;
    const u64 share = hard_share(kernel, &c, p, &q, &never);
    for (u64 k = 0; k < N; k++) {
        S = (S + times_mod(unit, part, q)) % q;
        u64 m = c.first + 2 * k;
        u64 over = q;
        u64 a = N - k;
        u64 b = k + 1;
        while (m % p == 0) {
            m /= p;
            over /= p;
        }
        const u64 term = times_mod(times_mod(S, over, q), invert_mod(m % q, q), q);
        want = (want + (k & 1 ? q - term : term)) % q;
        while (a % p == 0) {
            a /= p;
            part *= p;
        }
        while (b % p == 0) {
            b /= p;
            part /= p;
        }
        unit = times_mod(times_mod(unit, a, q), invert_mod(b % q, q), q);
    }
    want = times_mod(want, times_mod(power(10, 1000, q), power((q + 1) / 2, N, q), q), q);
    expect(share == want, kernel, "hard_share", p);
}

/* Leibniz's series to X, prime by prime, against its terms. */
static void check_logarithm(const Kernel *kernel, u64 X, u64 base) {
    i128 pieces[2] = {0};
    i128 words[1] = {0};
    LogSum sum = {{{0, 1, 0, 1, X}}, 1, base, 99999, kernel, &never, 2, 1, pieces, words, 0};
    void *memory = malloc(sieve_bytes(0, X + 1));
    log_sum_add_small_primes(&sum, sieve_open(memory, kernel, 0, word_sqrt(X) + 1, &never));
    log_sum_add_large_primes(&sum, sieve_open(memory, kernel, word_sqrt(X) + 1, X + 1, &never));
    free(memory);
    u64 gap = (u64)words[0] + ((u64)pieces[1] << 16) + (u64)(pieces[0] >> 32);
    for (u64 m = 1; m <= X; m += 2) {
        const u64 fraction = (u64)(((u128)power(base, 99999, m) << 64) / m);
        gap += m & 2 ? fraction : -fraction;
    }
    expect(gap + X < 2 * X, kernel, "a logarithm", X);
}

int main(void) {
    short_block_prepare();
    residue_prepare();
    sieve_prepare();
    const Kernel *kernel;
    for (int index = 0; (kernel = kernel_at(index)); index++) {
        if (!kernel_runs_here(kernel))
            continue;
        const u64 edges[] = {4095,
                             SHORT_LIMIT - 1,
                             SHORT_LIMIT + 1,
                             ((u64)1 << 32) + 1,
                             FOLD_LIMIT / 36 - 2,
                             FOLD_LIMIT / 10,
                             FOLD_LIMIT / 4 - 1,
                             LANE_LIMIT - 1};
        for (size_t i = 0; i < sizeof edges / sizeof *edges; i++) {
            for (u64 base = 2; base <= 36; base++)
                check_power_sum(kernel, edges[i] | 1, base, base % 3 * 5, 2 + base % 4);
            check_batches(kernel, edges[i] | 1);
        }
        for (u64 M = 4; M < (u64)1 << 33; M *= 37)
            check_prefix(kernel, 40000, M, M % 3 * 4096);
        for (u64 p = 3; p <= 7; p += 2)
            check_hard(kernel, 3000 + 2 * p, p * p * p * p * p * p * p, p);
        check_hard(kernel, 3 * 3 * 3 * 3 * 3 * 3 * 3 - 1, 50, 3);
        check_logarithm(kernel, 300000, 10);
        check_logarithm(kernel, 6561, 2);
        check_products(kernel);
        printf("checked %s\n", kernel->name);
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
