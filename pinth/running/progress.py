"""Shows how far a call has come: to a callback, or as a bar on stderr or in a notebook."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeAlias

from pinth.running import bars
from pinth.support.wording import time_text

Progress: TypeAlias = bool | Callable[[float], object] | None

_DELAY = 1.5  # seconds before a bar that nobody asked for
_HEARTBEAT = 0.5  # a callback can stop the work by raising, so it is called even between tasks


def _clock(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else time_text(seconds)


class Meter:
    """Reports the progress of one piece of work, as the option `progress` asks.

    It is a context manager. The fraction that it reports never falls, and ends at 1 if the block
    ends well.
    """

    def __init__(self, progress: Progress, label: str) -> None:
        self._progress = progress
        self._label = label
        self._began = time.monotonic()
        self._first: float | None = None
        self._done = 0.0
        self._done_at = self._began
        self._called_at = self._began
        self._bar: bars.TextBar | bars.NotebookBar | None = None

    def __enter__(self) -> Meter:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        try:
            if failure is None:
                self._show(1.0)
        finally:
            if self._bar is not None:
                self._bar.close()

    @property
    def fraction(self) -> float:
        """How much of the work is done, from 0 to 1."""
        return self._done

    def update(self, fraction: float) -> None:
        self._show(min(fraction, 0.999))

    def _show(self, fraction: float) -> None:
        now = time.monotonic()
        moved = fraction > self._done or self._first is None
        if self._first is None:
            self._first = fraction  # not 0 after a resume
        if moved:
            self._done = fraction
            self._done_at = now
        if callable(self._progress):
            if moved or now - self._called_at > _HEARTBEAT:
                self._called_at = now
                self._progress(self._done)
        else:
            self._draw(now, fraction)

    def _draw(self, now: float, fraction: float) -> None:
        assert self._first is not None
        if self._bar is None:
            is_due = self._progress is None and now - self._began > _DELAY and fraction < 1
            if not (self._progress or (is_due and bars.has_a_viewer())):
                return
            self._bar = bars.new_bar(self._label, stays=bool(self._progress))

        text = _clock(now - self._began)
        if self._first < self._done < 1:
            pace = (self._done_at - self._began) / (self._done - self._first)
            left = pace * (1 - self._done) - (now - self._done_at)
            text += f", {_clock(max(left, 1))} left"
        self._bar.show(self._done, text)
