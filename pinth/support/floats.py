"""Keeps the caller's floating-point mode out of our arithmetic.

Interval libraries change the rounding, and some extensions flush denormals. So whatever chooses a
size, an index or a bound from floats runs under `plain_floats`, and so do the threads that it
starts.
"""

import threading
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial, wraps
from typing import ParamSpec, TypeVar

from pinth._core import call_in_mode, float_mode

P = ParamSpec("P")
T = TypeVar("T")

_PLAIN = 0


class _Caller(threading.local):
    mode = _PLAIN  # the caller's own mode, while `plain_floats` has set it aside


_caller = _Caller()


def _switched(mode: int, aside: int, call: Callable[[], T]) -> T:
    """Make the call in `mode`, and meanwhile remember `aside` as the caller's mode."""
    before = _caller.mode
    try:
        _caller.mode = aside
        return call_in_mode(mode, call)
    finally:
        _caller.mode = before


def plain_floats(function: Callable[P, T]) -> Callable[P, T]:
    """The function, in the mode that a program starts in."""

    @wraps(function)
    def guarded(*arguments: P.args, **options: P.kwargs) -> T:
        if (mode := float_mode()) == _PLAIN:
            return function(*arguments, **options)
        return _switched(_PLAIN, mode, partial(function, *arguments, **options))

    return guarded


def plain_steps(steps: Generator[T, None, None]) -> Generator[T, None, None]:
    """The same items, each made under `plain_floats`. Between two, the caller has its own mode."""
    with closing(steps):
        yield from iter(plain_floats(steps.__next__), object())


def as_the_caller(call: Callable[[], T]) -> T:
    """Run the caller's own code, such as a progress function, in the caller's own mode."""
    return call() if _caller.mode == _PLAIN else _switched(_caller.mode, _PLAIN, call)
