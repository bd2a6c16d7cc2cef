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


def reserve_heap(Py_ssize_t size):
    """Keep about `size` free bytes in this thread's heap, for as long as the result lives.

    Dask starts its workers with MALLOC_TRIM_THRESHOLD_, so that glibc returns each large block to
    the system, and the next one faults its pages in again. But glibc looks in the heap first, and
    can trim only its top. So take the space in blocks too small to be mapped apart, and keep only
    the last. The space is not resident until it is used, and no setting of the process changes.
    """
    cdef Py_ssize_t block = 100 << 10
    cdef list blocks = [None] * (size // block + 1)
    for i in range(len(blocks)):
        blocks[i] = own(malloc(block))
    return blocks.pop()
