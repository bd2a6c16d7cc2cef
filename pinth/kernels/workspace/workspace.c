#include "workspace/workspace.h"

#include "system/memory.h"

/* The address sanitizer is told which bytes are taken, and gets a gap after each piece. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>

enum { GAP = 8 };
#else
#define ASAN_POISON_MEMORY_REGION(at, size) ((void)(at), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(at, size) ((void)(at), (void)(size))

enum { GAP = 0 };
#endif

/* An empty piece takes no room, and so no gap either. numbers_compact relies on that: it may put an
 * empty number before another one, which must not move up. */
static size_t padded(size_t bytes) {
    return bytes ? (bytes + GAP + 63) & ~(size_t)63 : 0;
}

int workspace_open(Workspace *w, size_t size, int threads, const Kernel *kernel) {
    const u64 mode = floats_enter_plain();
    const Field *fields = kernel->width ? field_table(kernel->width) : NULL;
    floats_set_mode(mode);
    if (kernel->width && !fields)
        return 1;
    size = padded(size + 1);
    char *start = memory_map(size);
    if (!start)
        return 1;
    ASAN_POISON_MEMORY_REGION(start, size);
    *w = (Workspace){start, start + size, start, start + size, size, kernel, .threads = threads};
    w->fields = fields;
    return 0;
}

void workspace_close(Workspace *w) {
    ASAN_UNPOISON_MEMORY_REGION(w->start, (size_t)(w->end - w->start));
    memory_unmap(w->start, (size_t)(w->end - w->start));
    w->start = w->end = w->low = w->high = NULL;
}

void workspace_shrink(Workspace *w, size_t size) {
    const size_t page = memory_page_size();
    const size_t used = (size_t)(w->low - w->start);
    size = ((size > used ? size : used) / page + 1) * page;
    if (size >= (size_t)(w->end - w->start))
        return;
    const size_t spare = (size_t)(w->end - w->start) - size;
    ASAN_UNPOISON_MEMORY_REGION(w->start + size, spare);
    memory_unmap_end(w->start + size, spare);
    w->end = w->high = w->start + size;
    w->least_free = workspace_room(w);
}

void workspace_fail(Workspace *w, int status) {
    w->status = status;
    longjmp(w->escape, 1);
}

static void make_room(Workspace *w, size_t bytes) {
    const size_t room = workspace_room(w);
    if (bytes > room)
        workspace_fail(w, NO_MEMORY);
    if (room - bytes < w->least_free)
        w->least_free = room - bytes;
}

void *workspace_take_low(Workspace *w, size_t bytes) {
    make_room(w, padded(bytes));
    char *at = w->low;
    w->low += padded(bytes);
    ASAN_UNPOISON_MEMORY_REGION(at, bytes);
    return at;
}

void *workspace_take_high(Workspace *w, size_t bytes) {
    make_room(w, padded(bytes));
    w->high -= padded(bytes);
    ASAN_UNPOISON_MEMORY_REGION(w->high, bytes);
    return w->high;
}

void workspace_release_low(Workspace *w, char *mark) {
    if (mark < w->low)
        ASAN_POISON_MEMORY_REGION(mark, (size_t)(w->low - mark));
    w->low = mark;
}

void workspace_release_high(Workspace *w, char *mark) {
    ASAN_POISON_MEMORY_REGION(w->high, (size_t)(mark - w->high));
    w->high = mark;
}

void *workspace_retake(Workspace *w, void *at, size_t bytes) {
    w->low = at;
    return workspace_take_low(w, bytes);
}

void workspace_cut_back(Workspace *w, void *at, size_t bytes) {
    workspace_release_low(w, at);
    workspace_take_low(w, bytes);
}
