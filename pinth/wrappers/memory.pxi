# Allocations that Python owns, and the heap of the process.

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    #else
    #define malloc_trim(pad) 0
    #endif
    """
    int malloc_trim(size_t pad) nogil


def release_memory():
    """Hand freed memory back to the system, where the allocator would keep it."""
    with nogil:
        malloc_trim(0)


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
