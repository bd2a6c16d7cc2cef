#include "tree/state.h"

/* The binomials up to number k <= N / 2 add up to at most 2^(N H), where H is the entropy of k / N.
 * N H is k log2(N / k) + (N - k) log2(N / (N - k)). The guard is words + 2 limbs. */
size_t pass_length(u64 N, u64 hi, size_t words) {
    const u64 whole = log2_of(N) + 2;
    const u128 scaled =
        (u128)hi * (whole - log2_of(hi)) + (u128)(N - hi) * (whole - log2_of(N - hi));
    return (size_t)((scaled >> 56) + 2) / 64 + 1 + words + 2;
}

int state_open(State *s, Turn *turn, u64 N, size_t words) {
    s->N = N, s->words = words, s->capacity = N / 64 + words + 4;
    if (!(s->C = map_pages(2 * 8 * s->capacity))) return 1;
    s->S = s->C + s->capacity, s->C[0] = 1;
    pthread_mutex_init(&s->lock, NULL), pthread_cond_init(&s->moved, NULL);
    *turn = (Turn){DONE, SIZE_MAX, 1, 0};
    return 0;
}

void state_close(State *s) {
    if (!s->C) return;
    unmap_pages(s->C, 2 * 8 * s->capacity);
    pthread_mutex_destroy(&s->lock), pthread_cond_destroy(&s->moved);
}

void turn_reach(State *s, Turn *turn, size_t limbs) {
    pthread_mutex_lock(&s->lock);
    turn->done = limbs;
    pthread_cond_broadcast(&s->moved);
    pthread_mutex_unlock(&s->lock);
}

void turn_end(State *s, Turn *turn, int status) {
    pthread_mutex_lock(&s->lock);
    if (turn->status == UNDER_WAY) turn->status = status;
    pthread_cond_broadcast(&s->moved);
    pthread_mutex_unlock(&s->lock);
}

int turn_wait(State *s, const Turn *turn, size_t limbs) {
    pthread_mutex_lock(&s->lock);
    while (turn->status == UNDER_WAY && turn->done < limbs) pthread_cond_wait(&s->moved, &s->lock);
    const int status = turn->status == UNDER_WAY ? DONE : turn->status;
    pthread_mutex_unlock(&s->lock);
    return status;
}
