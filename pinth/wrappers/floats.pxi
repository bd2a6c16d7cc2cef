# The thread's floating-point mode. 0 is the plain one.

def float_mode():
    return c.float_mode()


def call_in_mode(u64 mode, call):
    """No bytecode runs between the call's end and the old mode, so Ctrl-C cannot skip that."""
    cdef u64 before = c.float_mode()
    c.set_float_mode(mode)
    try:
        return call()
    finally:
        c.set_float_mode(before)
