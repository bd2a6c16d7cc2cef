# Allocations that Python owns, and the heap of the process.

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    #include <sys/mman.h>
    #include <unistd.h>

    /* Take 32 MiB, 16 MiB, ... from this thread's arena, which has at most 64, and drop the pages.
     * Freeing a long piece would raise the size from which glibc maps, so each is cut first. */
    static void pinth_empty_arena(void) {
        const size_t page = (size_t)sysconf(_SC_PAGESIZE);
        char *pieces[9];
        for (int i = 0; i < 9; i++) {
            const size_t size = (size_t)32 << 20 >> i;
            if (!(pieces[i] = malloc(size))) continue;
            const size_t skipped = -(size_t)pieces[i] % page;
            madvise(pieces[i] + skipped, (size - skipped) / page * page, MADV_DONTNEED);
        }
        for (int i = 9; i--;) {
            void *rest = realloc(pieces[i], 1);
            free(rest ? rest : pieces[i]);
        }
    }
    #else
    #define malloc_trim(pad) 0
    #define pinth_empty_arena()
    #endif
    """
    int malloc_trim(size_t pad) nogil
    void pinth_empty_arena() nogil


def release_memory():
    """Hand freed memory back to the system, where the allocator would keep it."""
    with nogil:
        malloc_trim(0)


def release_arena():
    """The same for the free end of this thread's own arena, which glibc's trimming leaves."""
    with nogil:
        pinth_empty_arena()


@cython.internal
cdef class Memory:
    """Owns one allocation."""

    cdef void *at

    def __dealloc__(self):
        free(self.at)


cdef Memory own(void *at):
    if not at:
        raise MemoryError
    cdef Memory memory = Memory.__new__(Memory)
    memory.at = at
    return memory
