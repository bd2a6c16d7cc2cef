/* The memory for one computation's long numbers, and its way out of a failure.
 *
 * A workspace is one mapping with a stack at each end. Numbers go on the low stack, which grows up.
 * Transformed operands and other scratch go on the high stack, which grows down. So a computation
 * can never pass the workspace's size, and one that fails has nothing to free.
 *
 * A "mark" is an earlier value of `low` or `high`. Releasing a stack to a mark frees all that was
 * taken since. One thread takes and frees the room, and team.h shares the work within it. */
#ifndef PINTH_WORKSPACE_WORKSPACE_H
#define PINTH_WORKSPACE_WORKSPACE_H

#include "lanes/kernel.h"
#include "system/jumps.h"
#include "transform/field.h"

/* How a computation has ended. Of two failures, the later in this list is the one to report. */
enum { DONE, STOPPED, NO_MEMORY, UNCERTAIN, WRONG_PRODUCT };

typedef struct Team Team;

/* For the benchmark: nanoseconds, on each thread's own CPU clock. */
typedef struct {
    u64 work;  /* of all threads together */
    u64 path;  /* of the critical path: the time that it would take with a core for each thread */
    u64 own;   /* of the calling thread */
    u64 since; /* the calling thread's clock, when the first two were last brought up to date */
} Clocks;

/* For tests: faults to inject. A count falls by one at each chance, and its fault comes at zero. */
typedef struct {
    long product; /* spoil a product */
    long flip;    /* flip a bit, just after a residue is taken */
    u64 where;    /* selects that bit */
} Faults;

/* Work from outside the computation, for a helper thread that would otherwise sleep. `run` does one
 * piece of it, and returns 0 if there was none. It may be null. */
typedef struct {
    int (*run)(void *context);
    void *context;
} OtherWork;

typedef struct {
    char *start, *end; /* of the mapping */
    char *low, *high;  /* the tops of the two stacks; the room between them is free */
    size_t least_free; /* the least free room that there has been */
    const Kernel *kernel;
    const Field *fields; /* the transform's primes; null for the scalar kernel */
    const int *stop;     /* a flag that another thread raises to end the work */
    Team *team;          /* null on one thread */
    int threads;         /* that may work on it */
    int most_used;       /* the most threads that one call has had */
    OtherWork other_work;
    u64 *effort; /* if not null, counts the limbs of the longer products, for progress */
    int timed;   /* for the benchmark: keep the clocks */
    Clocks clocks;
    int finely; /* for tests: share out even the shortest work */
    Faults *faults;
    int status;
    jmp_buf escape; /* where workspace_fail goes */
} Workspace;

/* Reserve `size` bytes, which become resident as they are used. Returns nonzero on failure. Calls
 * must not race with each other. */
int workspace_open(Workspace *, size_t size, int threads, const Kernel *);
void workspace_close(Workspace *);

/* Give back the pages that lie past both `size` bytes and the low stack. The high stack must be
 * empty. */
void workspace_shrink(Workspace *, size_t size);

/* End the work that team_run has started, with that status. */
_Noreturn void workspace_fail(Workspace *, int status);

/* End the work if the stop flag is up. */
static inline void workspace_poll(Workspace *w) {
    if (flag_is_up(w->stop))
        workspace_fail(w, STOPPED);
}

/* Count one chance for an injected fault, and say whether the fault comes now. */
static inline int fault_is_due(long *countdown) {
    return !__atomic_sub_fetch(countdown, 1, __ATOMIC_RELAXED);
}

/* For tests: whether this product is to be made wrong. */
static inline int workspace_spoils_product(Workspace *w) {
    return w->faults && fault_is_due(&w->faults->product);
}

/* The bytes that are free. */
static inline size_t workspace_room(const Workspace *w) {
    return (size_t)(w->high - w->low);
}

/* Take room on one of the stacks, aligned to 64 bytes. The work fails if there is too little. */
void *workspace_take_low(Workspace *, size_t bytes);
void *workspace_take_high(Workspace *, size_t bytes);

/* GMP counts limbs in a `long`, which has only 32 bits on Windows. */
static inline u64 *workspace_take_limbs(Workspace *w, size_t count) {
    if (count > __LONG_MAX__)
        workspace_fail(w, NO_MEMORY);
    return workspace_take_low(w, 8 * count);
}

/* Free all that was taken since the stack's top was at `mark`. */
void workspace_release_low(Workspace *, char *mark);
void workspace_release_high(Workspace *, char *mark);

/* Make `bytes` at `at` the top piece of the low stack. What lay past `at` can still be read. */
void *workspace_retake(Workspace *, void *at, size_t bytes);

/* The same, where nothing past those bytes will be read again. */
void workspace_cut_back(Workspace *, void *at, size_t bytes);

#endif
