"""What the tests need to know of the system that they run on."""

import signal
import sys

import pytest

WINDOWS = sys.platform == "win32"
KILL = 9  # for os.kill. Windows ends the process, and makes the number its exit status
KILLED = KILL if WINDOWS else -KILL
# The signals that ask a process to end.
ENDING = [signal.SIGTERM, signal.SIGBREAK if WINDOWS else signal.SIGHUP]


def status_after(number):
    """That of a process that raised the signal, and did not handle it."""
    return 3 if WINDOWS else -number


def needs_posix(what):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {what}")


def needs_linux(what):
    return pytest.mark.skipif(sys.platform != "linux", reason=f"only Linux has {what}")
