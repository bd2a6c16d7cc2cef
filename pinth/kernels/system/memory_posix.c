#include "system/memory.h"

#ifndef _WIN32
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __APPLE__
#include <mach/mach.h>
#include <malloc/malloc.h>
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

void memory_unmap_end(void *at, size_t size) {
    munmap(at, size);
}

size_t memory_available(void) {
#ifdef __APPLE__
    vm_statistics64_data_t pages;
    mach_msg_type_number_t count = HOST_VM_INFO64_COUNT;
    const mach_port_t host = mach_host_self();
    const kern_return_t status =
        host_statistics64(host, HOST_VM_INFO64, (host_info64_t)&pages, &count);
    mach_port_deallocate(mach_task_self(), host);
    if (status == KERN_SUCCESS)
        return ((size_t)pages.free_count + pages.inactive_count) * vm_kernel_page_size;
#endif
    return 0;
}

void memory_trim_heap(void) {
#if defined(__GLIBC__)
    malloc_trim(0);
#elif defined(__APPLE__)
    malloc_zone_pressure_relief(NULL, 0);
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
#endif
