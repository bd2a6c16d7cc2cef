/* The word arithmetic of Gourdon's correction on lanes. Part of lanes/all.h. */

enum { SIDE = 4 /* vectors of jobs side by side: 12 accumulators */ };

_Static_assert(BATCH % (SIDE * WIDTH) == 0 && GROUP % (SIDE * WIDTH) == 0,
               "the loops below have no remainders");

static TARGET void powers(u64 *y, const u64 *x, const u64 *e, const u64 *modulus) {
    for (size_t i = 0; i < BATCH; i += SIDE * WIDTH) {
        vec m[SIDE], w[SIDE], square[SIDE], result[SIDE];
        uvec bits[SIDE];
        u64 any = 0;
        for (int j = 0; j < SIDE * WIDTH; j++)
            any |= e[i + j];
        EACH(v, SIDE) {
            size_t at = i + v * WIDTH;
            m[v] = from_words(modulus + at);
            w[v] = SPREAD(1) / m[v];
            square[v] = from_words(x + at);
            result[v] = from_words(y + at);
            memcpy(&bits[v], e + at, sizeof bits[v]);
        }
        for (; any; any >>= 1)
            EACH(v, SIDE) {
                vec product = mul(result[v], square[v], m[v], w[v]);
                result[v] = choose((ivec)((bits[v] & 1) != 0), product, result[v]);
                square[v] = mul(square[v], square[v], m[v], w[v]);
                bits[v] >>= 1;
            }
        EACH(v, SIDE)
            to_words(y + i + v * WIDTH, canonical(result[v], m[v], w[v]));
    }
}

typedef struct {
    vec k[SIDE], p[SIDE], w[SIDE], P[SIDE], Q[SIDE];
} Side;

INLINE void gather(Side *side, const Job *jobs) {
    u64 k[SIDE * WIDTH], p[SIDE * WIDTH], P[SIDE * WIDTH], Q[SIDE * WIDTH];
    for (int i = 0; i < SIDE * WIDTH; i++) {
        k[i] = jobs[i].k;
        p[i] = jobs[i].p;
        P[i] = jobs[i].P;
        Q[i] = jobs[i].Q;
    }
    EACH(v, SIDE) {
        side->k[v] = from_words(k + v * WIDTH);
        side->p[v] = from_words(p + v * WIDTH);
        side->P[v] = from_words(P + v * WIDTH);
        side->Q[v] = from_words(Q + v * WIDTH);
        side->w[v] = SPREAD(1) / side->p[v];
    }
}

INLINE void scatter(Job *jobs, const Side *side) {
    u64 P[SIDE * WIDTH], Q[SIDE * WIDTH];
    EACH(v, SIDE) {
        to_words(P + v * WIDTH, canonical(side->P[v], side->p[v], side->w[v]));
        to_words(Q + v * WIDTH, canonical(side->Q[v], side->p[v], side->w[v]));
    }
    for (int i = 0; i < SIDE * WIDTH; i++) {
        jobs[i].P = P[i];
        jobs[i].Q = Q[i];
    }
}

/* P stays under 1.52 p, and N is at most LANE_LIMIT. A lane waits at (1, 1) until j is its k. */
static TARGET void steps(Job *jobs, u64 N, u64 lo) {
    for (const Job *end = jobs + GROUP; jobs < end; jobs += SIDE * WIDTH) {
        Side s;
        gather(&s, jobs);
        EACH(v, SIDE)
            s.P[v] = s.Q[v] = SPREAD(1);
        for (u64 j = jobs[SIDE * WIDTH - 1].k; j > lo; j--) {
            const vec a = SPREAD((double)(int64_t)(N - j + 1));
            const vec b = SPREAD((double)(int64_t)j);
            EACH(v, SIDE) {
                ivec started = (ivec)(b <= s.k[v]);
                vec Q = mul(s.Q[v], b, s.p[v], s.w[v]);
                s.P[v] = choose(started, mul(s.P[v], a, s.p[v], s.w[v]) + Q, s.P[v]);
                s.Q[v] = choose(started, Q, s.Q[v]);
            }
        }
        scatter(jobs, &s);
    }
}

/* A block modulo p is the dot product of its words with a table of 2^(width i) mod p: one FMA for
 * each word. prefix.c chooses the width so that the sum is exact, which keeps p under 2^45 and so
 * every entry of the table under 0.51 p. As p > BLOCK_STEPS, the sum is under 2^50 p. */
static TARGET void blocks(Job *jobs, Run *run, size_t count) {
    vec *table = (vec *)(((uintptr_t)run->table + 63) & ~(uintptr_t)63);
    const size_t length = run->length;
    for (const Job *end = jobs + GROUP; jobs < end; jobs += SIDE * WIDTH) {
        Side s;
        gather(&s, jobs);
        vec leap[SIDE];
        EACH(v, SIDE) {
            table[v] = SPREAD(1);
            table[SIDE + v] = reduce(SPREAD((double)((u64)1 << run->width)), s.p[v], s.w[v]);
            leap[v] = mul(table[SIDE + v], table[SIDE + v], s.p[v], s.w[v]);
        }
        for (size_t i = 2; i < length; i++)
            EACH(v, SIDE)
                table[i * SIDE + v] = mul(table[(i - 2) * SIDE + v], leap[v], s.p[v], s.w[v]);

        for (size_t block = count; block--;) {
            const double *word = run->words + 3 * length * block;
            vec A[SIDE], B[SIDE], T[SIDE];
            EACH(v, SIDE) {
                A[v] = SPREAD(word[0]);
                B[v] = SPREAD(word[1]);
                T[v] = SPREAD(word[2]);
            }
            for (size_t i = 1; i < length; i++) {
                const vec a = SPREAD(word[3 * i]);
                const vec b = SPREAD(word[3 * i + 1]);
                const vec t = SPREAD(word[3 * i + 2]);
                EACH(v, SIDE) {
                    vec power = table[i * SIDE + v];
                    KEEP(power); /* load it once, not once for each FMA */
                    A[v] = FMA(a, power, A[v]);
                    B[v] = FMA(b, power, B[v]);
                    T[v] = FMA(t, power, T[v]);
                    KEEP(A[v]); /* AVX2 has no register to spare in this loop */
                    KEEP(B[v]);
                    KEEP(T[v]);
                }
            }
            EACH(v, SIDE) {
                const vec p = s.p[v];
                const vec w = s.w[v];
                s.P[v] =
                    mul(reduce(A[v], p, w), s.P[v], p, w) + mul(reduce(T[v], p, w), s.Q[v], p, w);
                s.Q[v] = mul(reduce(B[v], p, w), s.Q[v], p, w);
            }
        }
        scatter(jobs, &s);
    }
}
