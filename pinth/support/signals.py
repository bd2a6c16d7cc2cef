"""Lets a block clean up after itself when the process is told to end."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pinth._core import signal_handler


class _Terminated(BaseException):
    """Unwinds the stack. Its argument is the signal's number."""


def _die_of(number: int) -> None:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def _unwinding_on(number: int) -> Iterator[None]:
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal_handler(number) != signal.SIG_DFL:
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
    """Let SIGTERM or SIGHUP unwind the block, and then end the process as it would have.

    A handler of the program's own stays in charge, also one that was set from C, which Python's
    `signal` does not know of.
    """
    with _unwinding_on(signal.SIGTERM), _unwinding_on(signal.SIGHUP):
        yield
