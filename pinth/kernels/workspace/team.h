/* A team: threads that share one computation on long numbers.
 *
 * A team lasts for one call of team_run, and its helper threads start when there is first work for
 * them. So no thread is left between calls, or for a fork to lose.
 *
 * Work is shared in parallel loops. The thread that starts a loop is its leader. The leader takes
 * the loop's parts one by one, beside any threads that are free, and then waits until those have
 * ended theirs. No part waits for a thread, so the result is the same if no helper ever comes. */
#ifndef PINTH_WORKSPACE_TEAM_H
#define PINTH_WORKSPACE_TEAM_H

#include "workspace/workspace.h"

enum { MOST_THREADS = 256, MOST_PARTS = 1024 };

typedef void Work(Workspace *, void *context);

/* Run work(w, context) with up to w->threads threads, in the plain floating-point mode. Returns
 * DONE, or the status that the work failed with. */
int team_run(Workspace *w, const int *stop, Work *, void *context);

/* How many threads a parallel loop can count on. */
int team_threads(const Workspace *);

/* Into how many parts to cut `size` items for a parallel loop, if a part has at least `least`. */
size_t team_parts(const Workspace *, size_t size, size_t least);

/* The first item of part `index` of so many. It is a multiple of 64, or else the end. */
static inline size_t team_part_start(size_t size, size_t index, size_t parts) {
    return index == parts ? size : (size_t)((u128)size * index / parts) & ~(size_t)63;
}

/* Run part(context, i) for each i < count <= MOST_PARTS. A part may not take room, or fail. */
typedef void Part(void *context, size_t index);
void team_parallel_for(Workspace *, size_t count, Part *, void *context);

/* Run the work on two contexts at once. The threads and the free room are divided between them in
 * the ratio of `first` to `second`. What the two leave lies on the low stack, with a gap between
 * that numbers_compact closes. */
void team_fork_join(Workspace *, Work *, void *contexts[2], int first, int second);

#endif
