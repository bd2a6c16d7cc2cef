"""What the tests need to know of the system that they run on."""

import ctypes
import signal
import sys

import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
KILL = 9  # for os.kill. Windows ends the process, and makes the number its exit status
KILLED = KILL if WINDOWS else -KILL
# The signals that ask a process to end.
ENDING = [signal.SIGTERM, signal.SIGBREAK if WINDOWS else signal.SIGHUP]


def status_after(number):
    """That of a process that raised the signal, and did not handle it."""
    return 3 if WINDOWS else -number


def beside_threads(budget, threads=3):
    """The most that a process may grow. Wine writes to a mebibyte of each new thread's stack."""
    return budget + (threads << 20) * WINE


def needs_posix(what):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {what}")


def needs_linux(what):
    return pytest.mark.skipif(sys.platform != "linux", reason=f"only Linux has {what}")
