#include "products/workspace.h"

#include <sys/mman.h>
#include <unistd.h>

/* The address sanitizer is told which bytes are taken, and gets a gap after each piece. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>

enum { GAP = 8 };
#else
#define ASAN_POISON_MEMORY_REGION(at, size) ((void)(at), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(at, size) ((void)(at), (void)(size))

enum { GAP = 0 };
#endif

static size_t padded(size_t bytes) {
    return (bytes + GAP + 63) & ~(size_t)63;
}

void *map_pages(size_t size) {
    void *at = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (at == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE /* the whole size is in the budget, so huge pages add nothing to it */
    madvise(at, size, size >= 8 << 20 ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#endif
    return at;
}

void unmap_pages(void *at, size_t size) {
    if (!at)
        return;
    ASAN_UNPOISON_MEMORY_REGION(at, size);
    munmap(at, size);
}

int workspace_open(Workspace *w, size_t size, int threads, const Kernel *kernel) {
    size = padded(size + 1);
    char *start = map_pages(size);
    if (!start)
        return 1;
    ASAN_POISON_MEMORY_REGION(start, size);
    *w = (Workspace){start, start + size, start, start + size, size, kernel, .threads = threads};
    const u64 mode = plain_floats();
    w->fields = kernel->width ? fields_for(kernel->width) : NULL;
    set_float_mode(mode);
    return 0;
}

void workspace_close(Workspace *w) {
    if (w->start)
        unmap_pages(w->start, (size_t)(w->end - w->start));
    w->start = w->end = w->low = w->high = NULL;
}

void workspace_shrink(Workspace *w, size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t used = (size_t)(w->low - w->start);
    size = ((size > used ? size : used) / page + 1) * page;
    if (size >= (size_t)(w->end - w->start))
        return;
    unmap_pages(w->start + size, (size_t)(w->end - w->start) - size);
    w->end = w->high = w->start + size;
    w->least_free = room_in(w);
}

void fail(Workspace *w, int status) {
    w->status = status;
    longjmp(w->escape, 1);
}

static void make_room(Workspace *w, size_t bytes) {
    const size_t room = room_in(w);
    if (bytes > room)
        fail(w, NO_MEMORY);
    if (room - bytes < w->least_free)
        w->least_free = room - bytes;
}

void *take_low(Workspace *w, size_t bytes) {
    make_room(w, padded(bytes));
    char *at = w->low;
    w->low += padded(bytes);
    ASAN_UNPOISON_MEMORY_REGION(at, bytes);
    return at;
}

void *take_high(Workspace *w, size_t bytes) {
    make_room(w, padded(bytes));
    w->high -= padded(bytes);
    ASAN_UNPOISON_MEMORY_REGION(w->high, bytes);
    return w->high;
}

void release_low(Workspace *w, char *mark) {
    if (mark < w->low)
        ASAN_POISON_MEMORY_REGION(mark, (size_t)(w->low - mark));
    w->low = mark;
}

void release_high(Workspace *w, char *mark) {
    ASAN_POISON_MEMORY_REGION(w->high, (size_t)(mark - w->high));
    w->high = mark;
}

void *take_again(Workspace *w, void *at, size_t bytes) {
    w->low = at;
    return take_low(w, bytes);
}

void cut_back(Workspace *w, void *at, size_t bytes) {
    release_low(w, at);
    take_low(w, bytes);
}
