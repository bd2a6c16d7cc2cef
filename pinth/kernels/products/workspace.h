/* One thread's memory for long numbers, and its way out of a failure.
 *
 * It is one mapping with a stack at each end: numbers grow up, and transforms down. So it can never
 * pass its size, and work that fails has nothing to free. */
#ifndef PINTH_WORKSPACE_H
#define PINTH_WORKSPACE_H

#include <setjmp.h>

#include "lanes/kernel.h"

enum { DONE, STOPPED, NO_MEMORY, WRONG_PRODUCT };

typedef struct {
    char *start, *end; /* of the mapping */
    char *low, *high;  /* the free room between the stacks */
    size_t least_free;
    const Kernel *kernel;
    const Field *fields;
    const int *stop;
    long fault; /* for tests: spoil the product that counts this down to zero */
    int status;
    jmp_buf escape;
} Workspace;

/* Reserve `size` bytes, which become resident as they are used. Nonzero on failure. Calls must not
 * race with each other. */
int workspace_open(Workspace *, size_t size, const Kernel *);
void workspace_close(Workspace *);

/* Zeroed pages from the system, or null; and their return. */
void *map_pages(size_t size);
void unmap_pages(void *, size_t size);

/* Run work(w, context) in the plain floating-point mode, and return DONE or why it failed. */
int attempt(Workspace *w, const int *stop, void (*work)(Workspace *, void *), void *context);
_Noreturn void fail(Workspace *, int status);

static inline void poll_stop(Workspace *w) {
    if (flag_is_up(w->stop)) fail(w, STOPPED);
}

/* Room aligned to 64 bytes. It lasts until its stack is cut back to an earlier mark. */
void *take_low(Workspace *, size_t bytes);
void *take_high(Workspace *, size_t bytes);
void release_low(Workspace *, char *mark);
void release_high(Workspace *, char *mark);

/* Cut the low stack back to `mark`, and then push these bytes, which may lie past the mark. */
void *push_again(Workspace *, char *mark, const void *from, size_t bytes);

static inline u64 *take_limbs(Workspace *w, size_t count) { return take_low(w, 8 * count); }

#endif
