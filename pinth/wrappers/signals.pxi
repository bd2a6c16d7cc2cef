# What Python's signal module cannot tell.

from posix.signal cimport sigaction, sigaction_t


def signal_handler(int number):
    """The address of the handler that the system has for a signal: 0 for the default."""
    cdef sigaction_t action
    if sigaction(number, NULL, &action):
        raise ValueError("there is no such signal")
    return <size_t><void *>action.sa_handler
