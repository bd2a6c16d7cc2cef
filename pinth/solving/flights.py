"""Lets callers who want the same digits wait for one computation."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pinth.problem.window import Window
from pinth.solving.cache import Stretch

_TICK = 0.1  # seconds


@dataclass(eq=False)
class Flight:
    window: Window  # what was asked for, and then what is being computed
    owner: int = field(default_factory=threading.get_ident)
    decided: bool = False
    result: Stretch | None = None


class _Board:
    def __init__(self) -> None:
        self.changed, self.flights = threading.Condition(), list[Flight]()


_board = _Board()
os.register_at_fork(after_in_child=_board.__init__)  # type: ignore[misc]


def _may_serve(flight: Flight, window: Window) -> bool:
    other = flight.window
    if (other.constant, other.base) != (window.constant, window.base):
        return False
    return not flight.decided or (other.shift <= window.shift and window.end <= other.end)


def _board_or_wait(own: Flight) -> bool:
    """Whether the wait is over: with the digits, or with the flight for this thread to fly."""
    with _board.changed:
        # A thread that is flying already is in a progress function, and waits for nobody.
        busy = any(flight.owner == own.owner for flight in _board.flights)
        others = (
            flight for flight in _board.flights if not busy and _may_serve(flight, own.window)
        )
        if not (other := next(others, None)):
            _board.flights.append(own)
            return True
        _board.changed.wait(_TICK)
    if other.result and other.result.covers(own.window):
        own.result = other.result
    return bool(own.result)


@contextmanager
def boarding(window: Window, tick: Callable[[], None]) -> Iterator[Flight]:
    """Waits while another thread may bring these digits. If it does, they are the result.

    If it fails or brings others, this thread goes on by itself, and later ones wait for it.
    """
    own = Flight(window)
    try:
        while True:
            if _board_or_wait(own):
                break
            tick()
        yield own
    finally:
        with _board.changed:
            _board.flights = [flight for flight in _board.flights if flight is not own]
            _board.changed.notify_all()


def announce(flight: Flight, window: Window) -> None:
    with _board.changed:
        flight.window, flight.decided = window, True
        _board.changed.notify_all()
