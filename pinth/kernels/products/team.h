/* Threads that share one computation on long numbers.
 *
 * A team lasts for one `attempt`, and its helpers start when there is first work for them. So no
 * thread is left between calls, or for a fork to lose. Work goes out in meetings: its leader posts
 * some parts, takes them one by one beside whoever is free, and waits for the last. No part waits
 * for a thread, so the result is the same if no helper ever comes. */
#ifndef PINTH_TEAM_H
#define PINTH_TEAM_H

#include "products/workspace.h"

enum { MOST_THREADS = 256, MOST_PARTS = 1024 };

typedef void Work(Workspace *, void *context);

/* Run work(w, context) on w->threads threads in the plain floating-point mode. Returns DONE, or why
 * it failed. */
int attempt(Workspace *w, const int *stop, Work *, void *context);

/* The threads that a meeting can count on. */
int threads_for(const Workspace *);

/* How many parts of at least `least` to cut `size` into. */
size_t parts_for(const Workspace *, size_t size, size_t least);

/* Where part `index` of so many starts: at a multiple of 64, or at the end. */
static inline size_t part_start(size_t size, size_t index, size_t parts) {
    return index == parts ? size : (size_t)((u128)size * index / parts) & ~(size_t)63;
}

/* Run part(context, i) for i < count <= MOST_PARTS. A part takes no room, and cannot fail. */
typedef void Part(void *context, size_t index);
void share_out(Workspace *, size_t count, Part *, void *context);

/* Run work on each of two contexts, with the threads and the free room divided in proportion to
 * `first` and `second`. What they leave lies on the low stack, with a gap that `keep` closes. */
void side_by_side(Workspace *, Work *, void *contexts[2], int first, int second);

#endif
