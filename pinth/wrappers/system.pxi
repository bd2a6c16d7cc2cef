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


def available_memory():
    """The bytes that the system could give now, or 0 where only files tell that."""
    return c.memory_available()


def stack_size():
    """The bytes of the calling thread's stack, or 0 if the system does not tell."""
    return c.thread_stack_size()


ctypedef void (*SignalHandler)(int) noexcept nogil

cdef extern from "Python.h":
    SignalHandler PyOS_getsig(int number)
    SignalHandler PyOS_setsig(int number, SignalHandler handler)


def signal_handler(int number):
    """The address of the handler that the system has for a signal: 0 for the default."""
    return <size_t>PyOS_getsig(number)


# Only the main thread sets these, except that the handler raises `signal_came`.
cdef int *flag_for_signal
cdef SignalHandler earlier_handler
cdef int signal_came


cdef void raise_flag_first(int number) noexcept nogil:
    c.flag_raise(&signal_came)
    c.flag_raise(flag_for_signal)
    earlier_handler(number)


def call_stopping_on(int number, Flag stop not None, call):
    """The result of call(). Meanwhile that signal raises the flag, before its own handler runs.

    Python runs its handlers only between bytecodes, so a loop in C on the main thread would not
    hear of the signal otherwise. The caller is the main thread, and the signal has a handler.

    The signal always ends in KeyboardInterrupt, even if Python's own was raised where errors are
    ignored, as in a finalizer. The work has been stopped by then, and cannot go on.
    """
    global flag_for_signal, earlier_handler, signal_came
    if PyOS_getsig(number) == raise_flag_first:
        return call()
    flag_for_signal = &stop.up
    signal_came = 0
    earlier_handler = PyOS_getsig(number)
    PyOS_setsig(number, raise_flag_first)
    try:
        result = call()
    finally:
        PyOS_setsig(number, earlier_handler)
    if c.flag_is_up(&signal_came):
        PyErr_CheckSignals()
        raise KeyboardInterrupt
    return result
