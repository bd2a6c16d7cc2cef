#include "system/memory.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

size_t memory_page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

void *memory_map(size_t size) {
    void *at = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (at == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE /* the whole size is in the budget, so huge pages add nothing to it */
    madvise(at, size, size >= 4 << 20 ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#endif
    return at;
}

void memory_unmap(void *at, size_t size) {
    if (at)
        munmap(at, size);
}

void memory_trim_heap(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

/* An arena has at most 64 MiB. This takes 32 MiB from it, then 16 MiB and so on, and drops the
 * pages of each piece. Freeing a long piece would raise the size from which glibc maps its
 * allocations, so each piece is cut to one byte first. */
void memory_trim_arena(void) {
#ifdef __GLIBC__
    enum { PIECES = 9 };

    const size_t page = memory_page_size();
    char *pieces[PIECES];
    for (int i = 0; i < PIECES; i++) {
        const size_t size = (size_t)32 << 20 >> i;
        pieces[i] = malloc(size);
        if (!pieces[i])
            continue;
        const size_t skipped = -(size_t)pieces[i] % page;
        madvise(pieces[i] + skipped, (size - skipped) / page * page, MADV_DONTNEED);
    }
    for (int i = PIECES; i--;) {
        void *rest = realloc(pieces[i], 1);
        free(rest ? rest : pieces[i]);
    }
#endif
}
