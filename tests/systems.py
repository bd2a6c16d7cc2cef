"""What the tests need to know of the system that they run on."""

import ctypes
import signal
import sys
import sysconfig

import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
KILL = 9  # for os.kill. Windows ends the process, and makes the number its exit status
KILLED = KILL if WINDOWS else -KILL
# The signals that ask a process to end.
ENDING = [signal.SIGTERM, signal.SIGBREAK if WINDOWS else signal.SIGHUP]


def status_after(number):
    """That of a process that raised the signal, and did not handle it."""
    return 3 if WINDOWS else -number


def most_growth(budget, threads=3):
    """The most that a process may grow within that budget.

    Wine writes to a mebibyte of each new thread's stack. A free-threaded Python keeps the memory of
    the texts that have been freed.
    """
    return budget * (2 if FREE_THREADED else 1) + (threads << 20) * WINE


needs_memory_handed_back = pytest.mark.skipif(
    FREE_THREADED, reason="its allocator keeps freed memory"
)


def needs_posix(what):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {what}")


def needs_linux(what):
    return pytest.mark.skipif(sys.platform != "linux", reason=f"only Linux has {what}")
