"""Single-flight: threads that want the same digits share one computation of them."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pinth.keeping.store import KeptDigits
from pinth.problem.window import Window
from pinth.running.progress import Meter
from pinth.support import system

_TICK = 0.1  # seconds between two reports of progress, while a thread waits
# Neighbouring calls differ a little in price, and should still count as equally long.
PRICE_TOLERANCE = 1.1


@dataclass(eq=False)
class Computation:
    """Digits that one thread has planned to compute. `meter` says how far it has come."""

    window: Window
    price: float  # in seconds
    meter: Meter
    result: KeptDigits | None = None
    owner: int = field(default_factory=threading.get_ident)
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def seconds_left(self) -> float:
        return self.price * (1 - self.meter.fraction)

    def wait(self, meter: Meter) -> KeptDigits | None:
        """The result, or None if its owner failed. Meanwhile `meter` shows the owner's progress."""
        while not self.ended.wait(_TICK):
            meter.update(self.meter.fraction)
        return self.result


class _Registry:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock = threading.RLock()
        self.under_way: list[Computation] = []


_registry = _Registry()
system.in_forked_child(_registry.reset)


def _soonest(own: Computation, wanted: Window) -> Computation:
    under_way = _registry.under_way
    # A thread that has a computation already is in its progress function. Were it to wait, two
    # such threads could wait for each other.
    if any(other.owner == own.owner for other in under_way):
        return own
    sooner = [
        other
        for other in under_way
        if other.window.covers(wanted) and other.seconds_left <= PRICE_TOLERANCE * own.price
    ]
    return min(sooner, key=lambda other: other.seconds_left, default=own)


@contextmanager
def soonest(own: Computation, wanted: Window) -> Iterator[Computation]:
    """Another thread's computation if it gives the wanted digits sooner, and otherwise `own`.

    Other threads may then wait for `own`, until the block ends.
    """
    try:
        with _registry.lock:
            chosen = _soonest(own, wanted)
            if chosen is own:
                _registry.under_way.append(own)
        yield chosen
    finally:
        with _registry.lock:
            if own in _registry.under_way:
                own.ended.set()
                _registry.under_way.remove(own)
