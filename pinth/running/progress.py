"""Shows how far a call has come: to a callback, or as a bar on stderr or in a notebook."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeAlias

from pinth.support.wording import time_text

Progress: TypeAlias = bool | Callable[[float], object] | None

_DELAY = 1.5  # seconds before a bar that nobody asked for
_HEARTBEAT = 0.5  # a callback can stop the work by raising, so it is called even between tasks


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


def _on_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


def _may_show(progress: Progress) -> bool:
    return progress is True or (progress is None and (_on_terminal() or _in_notebook()))


class _Stderr:
    """Standard error may be missing, closed or a broken pipe. The work is worth more than a bar."""

    def __init__(self) -> None:
        self._stream = sys.stderr

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        with suppress(AttributeError, OSError, ValueError):
            self._stream.write(text)
            self._stream.flush()

    def flush(self) -> None:
        pass


@cache
def _bar_class(base: Any, lock: Any) -> Any:
    """A subclass of a tqdm bar that starts no monitor thread, and uses that lock.

    By default tqdm would leave a thread behind, and make a lock for other processes.
    """
    kind: Any = type("Bar", (base,), {"monitor_interval": 0})
    kind.set_lock(lock)
    return kind


def _make_bar(label: str, leave: bool) -> Any:
    widgets = _in_notebook() and find_spec("ipywidgets") is not None
    std: Any = import_module("tqdm.std")
    base = import_module("tqdm.notebook").tqdm if widgets else std.tqdm
    # Ours joins tqdm's set of bars, which gives it a free line. So it takes the lock of that set:
    # the one in use, or else the part of the default one that is for threads.
    kind = _bar_class(base, getattr(base, "_lock", std.TqdmDefaultWriteLock.th_lock))
    layout = "{desc}: {percentage:3.0f}%|{bar}|{postfix}"
    return kind(
        total=1.0,
        desc=label,
        bar_format=layout,
        # A line that stays is written over the top one, so None keeps only a bar that is there.
        leave=None if leave and not widgets else leave,
        file=_Stderr(),
        miniters=0,
        dynamic_ncols=True,
    )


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
        self._bar: Any = None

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
            due = self._progress or (now - self._began > _DELAY and fraction < 1)
            if not (due and _may_show(self._progress)):
                return
            self._bar = _make_bar(self._label, leave=bool(self._progress))

        text = _clock(now - self._began)
        if self._first < self._done < 1:
            pace = (self._done_at - self._began) / (self._done - self._first)
            left = pace * (1 - self._done) - (now - self._done_at)
            text += f", {_clock(max(left, 1))} left"
        self._bar.set_postfix_str(text, refresh=False)
        self._bar.n = self._done
        self._bar.update(0)
