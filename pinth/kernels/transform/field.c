#include "transform/field.h"

#include "system/memory.h"

static double balanced(const Field *f, u64 x) {
    return (double)(x > f->modulus.m / 2 ? (int64_t)(x - f->modulus.m) : (int64_t)x);
}

static u64 twiddle(const Field *f, size_t j, int back) {
    u64 w = 1;
    for (; j; j &= j - 1)
        w = mul_mod(w, f->root[back][__builtin_ctzll(j)], &f->modulus);
    return w;
}

double field_twiddle(const Field *f, size_t j, int e, int back) {
    return balanced(f, pow_mod(twiddle(f, j, back), (u64)e, &f->modulus));
}

void field_twiddle_powers(const Field *f, size_t j, int back, double *powers) {
    const u64 w = twiddle(f, j, back);
    const u64 square = mul_mod(w, w, &f->modulus);
    powers[0] = balanced(f, w);
    powers[1] = balanced(f, square);
    powers[2] = balanced(f, mul_mod(square, w, &f->modulus));
}

static void lay_out(Field *f, int back, size_t width) {
    Twiddles *t = f->twiddles + back;
    for (int pass = 0; pass < 4; pass++)
        for (int e = 0; e < 3; e++) {
            const size_t blocks = (size_t)1 << 2 * pass;
            for (size_t j = 0; j < blocks; j++)
                t->across[e][field_across_start(pass) + j] = field_twiddle(f, 2 * j, e + 1, back);
            for (int b = 0; b < LEAPS; b++)
                t->leap[b][3 * pass + e] = field_twiddle(f, 2 * blocks << b, e + 1, back);
        }

    /* Vector j becomes a lane. Radix 4 leaves it in `pairs` blocks of two points, if any. */
    const size_t powers = width == 2 ? 0 : 3;
    const size_t pairs = width == 4 ? 0 : width / 2;
    for (size_t j = 0; j < TILE_VECTORS; j++) {
        double *lane = t->within + j / width * width * (width - 1) + j % width;
        for (size_t e = 0; e < powers; e++)
            lane[e * width] = field_twiddle(f, 2 * j, (int)e + 1, back);
        for (size_t u = 0; u < pairs; u++)
            lane[(powers + u) * width] = field_twiddle(f, pairs * j + u, 1, back);
    }
    /* A tile's number is under LONGEST over its points, so the other leaps are never used. */
    for (int b = 0; TILE_VECTORS * width << b < LONGEST; b++) {
        t->leap[b][TWIST] = 1;
        for (int e = 1; e < (int)width; e++)
            t->leap[b][TWIST + e] = field_twiddle(f, width / 2 * TILE_VECTORS << b, e, back);
    }
}

static void prepare(Field *f, int index, size_t width) {
    const u64 p = field_prime(index);
    const Modulus *d = &f->modulus;
    f->modulus = modulus_of(p);
    f->p = (double)p;
    f->inverse = 1 / f->p;
    f->half = balanced(f, (p + 1) / 2);

    u64 g = 2; /* not a square, so its power below has order 2^32 */
    while (pow_mod(g, p / 2, d) == 1)
        g++;
    u64 root = pow_mod(g, p >> 32, d);
    for (int b = 31; b--; root = mul_mod(root, root, d)) {
        f->root[0][b] = root;
        f->root[1][b] = invert_mod(root, p);
    }
    for (int back = 0; back < 2; back++) {
        for (size_t j = 0; j < 8; j++)
            f->eighth[back][j] = field_twiddle(f, j, 1, back);
        lay_out(f, back, width);
    }

    /* The coefficient is x0 + x1 p0 + x2 p0 p1 + ..., and the later terms are 0 modulo p. */
    u64 before[MOST_PRIMES] = {1};
    for (int i = 0; i < index; i++)
        before[i + 1] = mul_mod(before[i], field_prime(i), d);
    u64 own = invert_mod(before[index], p);
    for (int i = 0; i < index; i++)
        f->earlier[i] = -balanced(f, mul_mod(own, before[i], d));
    for (int b = 0; b < 32; b++, own = mul_mod(own, (p + 1) / 2, d))
        f->own[b] = balanced(f, own);
}

/* Threads that come at once each make a table, and all take the first that is finished. A lock
 * would stay taken for ever in a child that is forked meanwhile. */
const Field *field_table(int width) {
    static Field *tables[3];
    Field **const shared = tables + width / 4;
    Field *finished = __atomic_load_n(shared, __ATOMIC_ACQUIRE);
    if (finished)
        return finished;
    Field *const own = memory_map(MOST_PRIMES * sizeof(Field));
    if (!own)
        return NULL;
    for (int i = 0; i < MOST_PRIMES; i++)
        prepare(own + i, i, (size_t)width);
    if (__atomic_compare_exchange_n(shared, &finished, own, 0, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
        return own;
    memory_unmap(own, MOST_PRIMES * sizeof(Field));
    return finished;
}
