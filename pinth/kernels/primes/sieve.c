#include "primes/sieve.h"

#include <string.h>

enum {
    BLOCK = 16 << 10,          /* bytes; with the turns that run past it, it fits the first cache */
    SHORT_PRIME = 8 << 10,     /* a prime up to this has at least two turns in a block */
    LEAST_SEGMENT = 128 << 10, /* bytes, for the second cache */
};

/* Turn t of p has its multiples p (30 t + spoke), from byte p t on. */
typedef struct {
    uint32_t thirtieth, next; /* p / 30, and that byte within the segment */
} Crosser;

struct Sieve {
    const Kernel *kernel;
    const int *stop;
    u64 lo, hi, origin;       /* the byte that the segment starts with */
    size_t segment, size, at; /* its bytes; those and the overrun's; how many are listed */
    unsigned char *bytes;
    Crosser *lists[17]; /* the short primes of each spoke, the long ones, and their end */
    unsigned stamped[PATTERNS];
    size_t count, taken;
    u64 listed[MOST_LISTED + 8];
};

static Pattern patterns[PATTERNS];
static unsigned char bit_of[30];
typedef uint16_t Offsets __attribute__((vector_size(16)));
static Offsets spokes_in[256];
static unsigned char count_in[256];

void sieve_prepare(void) {
    static unsigned char room[PATTERNS * (PATTERNED + STAMP)];
    for (int b = 0; b < 8; b++)
        bit_of[SPOKES[b]] = (unsigned char)b;
    for (int byte = 0; byte < 256; byte++) {
        int count = 0;
        for (int b = 0; b < 8; b++)
            if (byte >> b & 1)
                spokes_in[byte][count++] = SPOKES[b];
        count_in[byte] = (unsigned char)count;
    }
    unsigned char *bytes = room;
    Pattern *next = patterns;
    for (unsigned p = 7, d; p < PATTERNED; p++) {
        for (d = 2; p % d;)
            d++;
        if (d < p)
            continue;
        memset(bytes, 0xFF, p + STAMP);
        for (int b = 0; b < 8; b++)
            for (unsigned i = p * SPOKES[b] / 30; i < p + STAMP; i += p)
                bytes[i] &= (unsigned char)~(1 << bit_of[p * SPOKES[b] % 30]);
        *next++ = (Pattern){bytes, p, STAMP % p};
        bytes += p + STAMP;
    }
}

static size_t rounded_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static size_t segment_for(u64 root) {
    return root / 2 < LEAST_SEGMENT ? LEAST_SEGMENT : rounded_up(root / 2, BLOCK);
}

/* A segment and the turns that run past it; or the whole range, if that is shorter. */
static size_t size_for(u64 lo, u64 hi, u64 root) {
    const u64 all = hi / 30 - lo / 30 + 1;
    const u64 most = segment_for(root) + root;
    return rounded_up(all < most ? all : most, STAMP);
}

/* Rosser and Schoenfeld: there are under 1.25506 x / log x < 1.82 x / log2 x primes up to x. */
static size_t most_primes(u64 x) {
    return x < PATTERNED ? 0 : (size_t)(((u128)x << 56) * 182 / 100 / word_log2(x)) + 1;
}

size_t sieve_bytes(u64 lo, u64 hi) {
    hi = hi > lo ? hi : lo;
    const u64 root = word_sqrt(hi);
    const size_t own = sizeof(Sieve) + size_for(lo, hi, root) + most_primes(root) * sizeof(Crosser);
    return own + (root < PATTERNED ? 0 : sieve_bytes(PATTERNED, root + 1));
}

/* One turn, of which only a part may be in the bytes. */
static void cross_part(Sieve *s, u64 p, int64_t start) {
    const u64 spoke = p % 30;
    for (int b = 0; b < 8; b++) {
        const u64 at = (u64)start + p * SPOKES[b] / 30;
        if (at < s->size)
            s->bytes[at] &= (unsigned char)~(1 << bit_of[spoke * SPOKES[b] % 30]);
    }
}

static int list_of(u64 p) {
    return bit_of[p % 30] + 8 * (p > SHORT_PRIME);
}

Sieve *sieve_open(void *memory, const Kernel *kernel, u64 lo, u64 hi, const int *stop) {
    Sieve *s = memory;
    hi = hi > lo ? hi : lo;
    const u64 root = word_sqrt(hi);
    s->kernel = kernel;
    s->stop = stop;
    s->lo = lo;
    s->hi = hi;
    s->origin = lo / 30;
    s->segment = segment_for(root);
    s->size = size_for(lo, hi, root);
    s->at = s->count = s->taken = 0;
    s->bytes = memset(s + 1, 0xFF, s->size);
    for (int i = 0; i < PATTERNS; i++)
        s->stamped[i] = (unsigned)(s->origin % patterns[i].p);
    for (int i = 0; i <= 16; i++)
        s->lists[i] = (Crosser *)(s->bytes + s->size);
    if (root < PATTERNED)
        return s;

    /* Count each list, and then fill it. Turn 0 has p itself, and no other multiple that a pattern
     * lacks. */
    void *const spare = s->lists[0] + most_primes(root);
    size_t counts[16] = {0};
    Sieve *crossers = sieve_open(spare, kernel, PATTERNED, root + 1, stop);
    for (u64 p; (p = sieve_next(crossers));)
        counts[list_of(p)]++;
    Crosser *ends[16];
    for (int i = 0; i < 16; i++) {
        ends[i] = s->lists[i];
        s->lists[i + 1] = ends[i] + counts[i];
    }
    if (flag_is_up(stop))
        return s;
    crossers = sieve_open(spare, kernel, PATTERNED, root + 1, stop);
    for (u64 p; (p = sieve_next(crossers));) {
        const u64 past = word_remainder(s->origin, p);
        if (s->origin >= p)
            cross_part(s, p, -(int64_t)past);
        *ends[list_of(p)]++ = (Crosser){(uint32_t)(p / 30), (uint32_t)(p - past)};
    }
    return s;
}

/* The turns of one list that start before `end`; those then start `shift` earlier. With the spoke
 * known, the compiler knows every mask. */
static inline __attribute__((always_inline)) void cross_list(Sieve *s, Crosser *const *list, int b,
                                                             size_t end, size_t shift) {
    static const unsigned char BIT[30] = {[1] = 1,   [7] = 2,   [11] = 4,  [13] = 8,
                                          [17] = 16, [19] = 32, [23] = 64, [29] = 128};
    const size_t spoke = SPOKES[b];
    const size_t size = s->size;
    unsigned char *const bytes = s->bytes;
    for (Crosser *c = list[b], *last = list[b + 1]; c < last; c++) {
        const size_t q = c->thirtieth;
        const size_t p = 30 * q + spoke;
        const size_t whole = size < p ? 0 : size - p + 1 < end ? size - p + 1 : end;
        unsigned char *turn = bytes + (c->next < size ? c->next : size);
        const size_t beyond = c->next - (size_t)(turn - bytes);
        for (; turn < bytes + whole; turn += p)
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++)
                turn[q * SPOKES[i] + spoke * SPOKES[i] / 30] &=
                    (unsigned char)~BIT[spoke * SPOKES[i] % 30];
        size_t next = (size_t)(turn - bytes) + beyond;
        if (next < end) { /* the range ends within it */
            cross_part(s, p, (int64_t)next);
            next += p;
        }
        c->next = (uint32_t)(next - shift);
    }
}

static void cross_lists(Sieve *s, Crosser *const *list, size_t end, size_t shift) {
#pragma GCC unroll 8
    for (int b = 0; b < 8; b++)
        if (!flag_is_up(s->stop))
            cross_list(s, list, b, end, shift);
}

/* Finish the block that starts at s->at, and before it the segment's long primes. */
static void cross_block(Sieve *s) {
    if (s->at == s->segment) {
        memmove(s->bytes, s->bytes + s->segment, s->size - s->segment);
        memset(s->bytes + s->size - s->segment, 0xFF, s->segment);
        s->origin += s->segment;
        s->at = 0;
    }
    const size_t all = s->segment < s->size ? s->segment : s->size;
    const size_t end = s->at + BLOCK < all ? s->at + BLOCK : all;
    if (!s->at)
        cross_lists(s, s->lists + 8, all, all);
    s->kernel->sieve->stamp(s->bytes + s->at, end - s->at, patterns, s->stamped);
    cross_lists(s, s->lists, end, end == all ? all : 0);
}

/* Offsets within a piece are under 30 SIEVE_PIECE, which fits 16 bits. */
static size_t list_piece(const unsigned char *bytes, u64 first, u64 *primes) {
    uint16_t offsets[MOST_LISTED + 8];
    uint16_t *next = offsets;
    Offsets base = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < SIEVE_PIECE; i++, base += 30) {
        const Offsets some = spokes_in[bytes[i]] + base;
        memcpy(next, &some, sizeof some);
        next += count_in[bytes[i]];
    }
    const size_t count = (size_t)(next - offsets);
    for (size_t i = 0; i < count; i++)
        primes[i] = first + offsets[i];
    return count;
}

size_t sieve_some(Sieve *s, u64 *primes) {
    size_t count = 0;
    if (s->lo < PATTERNED) { /* the patterns cross out their own primes */
        for (int i = -2; i < PATTERNS; i++) {
            const u64 p = i < 0 ? (u64)(7 + 2 * i) : patterns[i].p;
            if (s->lo <= p && p < s->hi)
                primes[count++] = p;
        }
        s->lo = PATTERNED;
    }
    while (!count && 30 * (s->origin + s->at) < s->hi) {
        if (s->at % BLOCK == 0 && !flag_is_up(s->stop))
            cross_block(s);
        if (flag_is_up(s->stop))
            return 0;
        count = list_piece(s->bytes + s->at, 30 * (s->origin + s->at), primes);
        s->at += SIEVE_PIECE;
        size_t early = 0;
        while (count && primes[count - 1] >= s->hi)
            count--;
        while (early < count && primes[early] < s->lo)
            early++;
        if (early)
            memmove(primes, primes + early, 8 * (count -= early));
    }
    return count;
}

u64 sieve_next(Sieve *s) {
    if (s->taken == s->count) {
        s->count = sieve_some(s, s->listed);
        s->taken = 0;
    }
    return s->count ? s->listed[s->taken++] : 0;
}
