# What Python needs of kernels/system/.

def float_mode():
    """The calling thread's floating-point mode. 0 is the plain one, which a program starts in."""
    return c.floats_get_mode()


def call_in_mode(u64 mode, call):
    """The result of call(), run in that floating-point mode.

    No bytecode runs between the call's end and the old mode's return, so Ctrl-C cannot skip that.
    """
    cdef u64 before = c.floats_get_mode()
    c.floats_set_mode(mode)
    try:
        return call()
    finally:
        c.floats_set_mode(before)


def release_memory():
    """Hand freed memory back to the system, where the allocator would keep it."""
    with nogil:
        c.memory_trim_heap()


def release_arena():
    """The same for the free end of this thread's own arena, which glibc's trimming leaves."""
    with nogil:
        c.memory_trim_arena()


def signal_handler(int number):
    """The address of the handler that the system has for a signal: 0 for the default."""
    cdef size_t address = 0
    if not c.signal_handler_address(number, &address):
        raise ValueError("there is no such signal")
    return address
