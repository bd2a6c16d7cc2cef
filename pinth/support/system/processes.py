"""Signals, exit statuses and `fork`."""

from __future__ import annotations

import errno
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from pinth._core import Flag, call_stopping_on, signal_handler

T = TypeVar("T")

# A shell's exit statuses after SIGINT and SIGPIPE. The command has the same on every system.
INTERRUPTED_STATUS = 130
BROKEN_PIPE_STATUS = 141

# The signal that comes when the terminal is closed. On Windows, Ctrl-Break sends it too.
if sys.platform == "win32":
    _HANG_UP = signal.SIGBREAK
else:
    _HANG_UP = signal.SIGHUP


def is_broken_pipe(error: BaseException) -> bool:
    """Whether a write failed because the reader has gone. Windows may call that invalid."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def ctrl_c_timer(seconds: float) -> threading.Timer:
    """A timer that, once started, interrupts this process as Ctrl-C would."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if sys.platform == "win32":  # there, os.kill would end the process at once
        return threading.Timer(seconds, signal.raise_signal, (signal.SIGINT,))
    return threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))


def stopping_on_ctrl_c(stop: Flag, call: Callable[[], T]) -> T:
    """Make the call. If Ctrl-C would raise KeyboardInterrupt in it, that also sets the flag."""
    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    has_handler = signal_handler(signal.SIGINT) not in (signal.SIG_DFL, signal.SIG_IGN)
    if _in_main_thread() and is_usual and has_handler:
        return call_stopping_on(signal.SIGINT, stop, call)
    return call()


def in_forked_child(action: Callable[[], object]) -> None:
    """Have each child that this process forks run the action first."""
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=action)


def hold_across_fork(lock: threading.RLock) -> None:
    """Have each fork wait for the lock, so that a child never finds it taken by a lost thread."""
    if sys.platform != "win32":
        os.register_at_fork(
            before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
        )


class _Terminated(BaseException):
    """Unwinds the stack. Its argument is the signal's number."""


def _die_of(number: int) -> None:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def _unwinding_on(number: int) -> Iterator[None]:
    if not _in_main_thread() or signal_handler(number) != signal.SIG_DFL:
        yield
        return
    owner: int | None = os.getpid()

    def unwind(*details: object) -> None:
        if os.getpid() != owner:  # a forked worker, or a handler that chains to this one
            _die_of(number)
        signal.signal(number, signal.SIG_IGN)
        raise _Terminated(number)

    signal.signal(number, unwind)
    ours = signal_handler(number), unwind
    try:
        yield
    except _Terminated as cause:
        if cause.args != (number,):
            raise
        _die_of(number)
        raise SystemExit(128 + number) from None  # process 1 ignores its own signals
    finally:
        owner = None
        now = signal_handler(number), signal.getsignal(number)
        if now in (ours, (signal.SIG_IGN, signal.SIG_IGN)):
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Let SIGTERM or a hang-up unwind the block, and then end the process as it would have.

    A handler of the program's own stays in charge, also one that was set from C, which Python's
    `signal` does not know of.
    """
    with _unwinding_on(signal.SIGTERM), _unwinding_on(_HANG_UP):
        yield
