# Allocations that Python owns, so that an error frees them.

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
