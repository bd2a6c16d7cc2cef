#include "tree/state.h"

#include <math.h>

/* The binomials up to number k <= N / 2 add up to at most 2^(N H), where H is the entropy of k / N.
 * As N < 2^47, rounding costs that exponent under a bit. The guard is words + 2 limbs. */
size_t pass_length(u64 N, u64 hi, size_t words) {
    const double k = (double)hi, rest = (double)(N - hi);
    const double bits = hi ? (k * log1p(rest / k) + rest * log1p(k / rest)) / M_LN2 : 0;
    return (size_t)(bits + 2) / 64 + 1 + words + 2;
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
