#include "system/memory.h"

#ifdef _WIN32
#include <windows.h>

size_t memory_page_size(void) {
    SYSTEM_INFO system;
    GetSystemInfo(&system);
    return system.dwPageSize;
}

void *memory_map(size_t size) {
    return VirtualAlloc(NULL, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

void memory_unmap(void *at, size_t size) {
    (void)size;
    if (at)
        VirtualFree(at, 0, MEM_RELEASE);
}

/* The addresses stay reserved until the whole mapping is released. */
void memory_unmap_end(void *at, size_t size) {
    VirtualFree(at, size, MEM_DECOMMIT);
}

/* What the process may still commit is less than the free memory where a job object limits it. */
size_t memory_available(void) {
    MEMORYSTATUSEX memory = {.dwLength = sizeof memory};
    if (!GlobalMemoryStatusEx(&memory))
        return 0;
    return min(memory.ullAvailPhys, memory.ullAvailPageFile);
}

void memory_trim_heap(void) {
    HeapCompact(GetProcessHeap(), 0);
}

/* All threads share one heap. */
void memory_trim_arena(void) {
}
#endif
