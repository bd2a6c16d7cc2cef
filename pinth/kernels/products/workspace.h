/* The memory for a computation's long numbers, and its way out of a failure.
 *
 * It is one mapping with a stack at each end: numbers grow up, and transforms down. So it can never
 * pass its size, and work that fails has nothing to free. One thread takes and frees its room, and
 * team.h shares the work within. */
#ifndef PINTH_WORKSPACE_H
#define PINTH_WORKSPACE_H

#include <setjmp.h>

#include "lanes/kernel.h"

enum { DONE, STOPPED, NO_MEMORY, UNCERTAIN, WRONG_PRODUCT };

typedef struct Team Team;

/* Nanoseconds on the threads' own clocks: all the work, its critical path, and the calling
 * thread's time. */
typedef struct {
    u64 work, path, own, since;
} Clocks;

/* For tests. Each count falls by one at each chance, and the fault comes when it reaches zero. */
typedef struct {
    long product, flip;
    u64 where;
} Faults;

typedef struct {
    char *start, *end; /* of the mapping */
    char *low, *high;  /* the free room between the stacks */
    size_t least_free;
    const Kernel *kernel;
    const Field *fields;
    const int *stop;
    Team *team;
    int threads, most_used;
    u64 *effort; /* if not null, counts the limbs of the longer products, for progress */
    int timed;   /* for the benchmark: keep the clocks */
    Clocks clocks;
    int finely; /* for tests: share out even the shortest work */
    Faults *faults;
    int status;
    jmp_buf escape;
} Workspace;

/* Reserve `size` bytes, which become resident as they are used. Nonzero on failure. Calls must not
 * race with each other. */
int workspace_open(Workspace *, size_t size, int threads, const Kernel *);
void workspace_close(Workspace *);

/* Give back what lies past `size` bytes and the low stack. The high one is empty. */
void workspace_shrink(Workspace *, size_t size);

/* Zeroed pages from the system, or null; and their return. */
void *map_pages(size_t size);
void unmap_pages(void *, size_t size);

/* End the attempt that is under way. */
_Noreturn void fail(Workspace *, int status);

static inline void poll_stop(Workspace *w) {
    if (flag_is_up(w->stop))
        fail(w, STOPPED);
}

static inline int is_due(long *countdown) {
    return !__atomic_sub_fetch(countdown, 1, __ATOMIC_RELAXED);
}

static inline size_t room_in(const Workspace *w) {
    return (size_t)(w->high - w->low);
}

/* Room aligned to 64 bytes. It lasts until its stack is cut back to an earlier mark. */
void *take_low(Workspace *, size_t bytes);
void *take_high(Workspace *, size_t bytes);
void release_low(Workspace *, char *mark);
void release_high(Workspace *, char *mark);

/* Cut the low stack back to `at`, and take room there. What lay past it stays readable. */
void *take_again(Workspace *, void *at, size_t bytes);

/* The same, where nothing further is needed. */
void cut_back(Workspace *, void *at, size_t bytes);

static inline u64 *take_limbs(Workspace *w, size_t count) {
    return take_low(w, 8 * count);
}

#endif
