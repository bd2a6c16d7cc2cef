"""Progress bars: tqdm's on standard error, and one that a notebook updates in place."""

from __future__ import annotations

import sys
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

from pinth.support import display

_NOTEBOOK_EVERY = 0.2  # seconds between two messages to the browser


def _kernels_shell() -> Any:
    """IPython's shell, if this is a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    return shell if hasattr(shell, "kernel") else None


def _on_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


def has_a_viewer() -> bool:
    return _on_terminal() or _kernels_shell() is not None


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


class TextBar:
    """If it `stays`, its last line is left on the screen."""

    def __init__(self, label: str, stays: bool) -> None:
        std: Any = import_module("tqdm.std")
        # Ours joins tqdm's set of bars, which gives it a free line. So it takes the lock of that
        # set: the one in use, or else the part of the default one that is for threads.
        kind = _bar_class(std.tqdm, getattr(std.tqdm, "_lock", std.TqdmDefaultWriteLock.th_lock))
        self.tqdm = kind(
            total=1.0,
            desc=label,
            bar_format="{desc}: {percentage:3.0f}%|{bar}|{postfix}",
            # A line that stays is written over the top one, so None keeps only a bar that is there.
            leave=None if stays else False,
            file=_Stderr(),
            miniters=0,
            dynamic_ncols=True,
        )

    def show(self, fraction: float, times: str) -> None:
        self.tqdm.set_postfix_str(times, refresh=False)
        self.tqdm.n = fraction
        self.tqdm.update(0)

    def close(self) -> None:
        self.tqdm.close()


class NotebookBar:
    """One output of the cell, which each update replaces. Unless it `stays`, it ends up empty."""

    def __init__(self, label: str, stays: bool) -> None:
        self._label = label
        self._stays = stays
        self._handle: Any = None
        self._forms: dict[str, str] = {}
        self._sent_at = time.monotonic()

    def show(self, fraction: float, times: str) -> None:
        text = f"{self._label}: {fraction:.0%}, {times}"
        bar = f'<progress value="{fraction:.3f}" style="vertical-align:middle"></progress>'
        self._forms = {"text/plain": text, "text/html": f"{bar} {display.escape(text)}"}
        if self._handle is None:
            show = import_module("IPython.display").display
            self._handle = show(self._forms, raw=True, display_id=True)
        elif time.monotonic() - self._sent_at >= _NOTEBOOK_EVERY:
            self._handle.update(self._forms, raw=True)
            self._sent_at = time.monotonic()

    def close(self) -> None:
        if self._handle is not None:
            self._handle.update(self._forms if self._stays else {"text/plain": ""}, raw=True)


def new_bar(label: str, stays: bool) -> TextBar | NotebookBar:
    shell = _kernels_shell()
    # Spyder's console has a kernel, but cannot update an output.
    can_update = shell is not None and not type(shell).__module__.startswith("spyder")
    return (NotebookBar if can_update else TextBar)(label, stays)
