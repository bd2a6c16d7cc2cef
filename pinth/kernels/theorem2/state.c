#include "theorem2/state.h"

#include "system/memory.h"

/* The binomials up to number k <= N / 2 add up to at most 2^(N H), where H is the entropy of k / N.
 * N H is k log2(N / k) + (N - k) log2(N / (N - k)). The guard is words + 2 limbs. */
size_t state_pass_length(u64 N, u64 hi, size_t words) {
    const u64 whole = word_log2(N) + 2;
    const u128 scaled =
        (u128)hi * (whole - word_log2(hi)) + (u128)(N - hi) * (whole - word_log2(N - hi));
    return (size_t)((scaled >> 56) + 2) / 64 + 1 + words + 2;
}

int state_open(State *s, u64 N, size_t words) {
    const size_t capacity = N / 64 + words + 4;
    u64 *limbs = memory_map(2 * 8 * capacity);
    if (!limbs)
        return 1;
    limbs[0] = 1;
    *s = (State){N, words, {limbs, capacity, 1}, {limbs + capacity, capacity, 0}};
    return 0;
}

void state_close(State *s) {
    memory_unmap(s->C.limbs, 2 * 8 * s->C.size);
}
