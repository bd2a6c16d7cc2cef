"""Sizes, times and users' text, as they appear in messages."""

import sys
import warnings
from types import FrameType

_OWN_FRAMES = ("pinth", "contextlib")  # the second stands between our own `with` blocks


def size_text(size: int) -> str:
    """Rounded up to a tenth, so that a quoted need is enough when passed back as `memory`."""
    for power, unit in ((40, "TiB"), (30, "GiB"), (20, "MiB"), (10, "KiB")):
        if size >> power:
            whole, tenth = divmod(-(-size * 10 >> power), 10)
            return f"{whole}.{tenth} {unit}" if tenth else f"{whole} {unit}"
    return f"{size} B"


def time_text(seconds: float) -> str:
    units = (31_557_600, "years"), (86_400, "days"), (3_600, "hours"), (60, "min")
    for length, unit in units:
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{seconds * 1e3:.2g} ms"


def printable(text: str) -> str:
    """The text with whatever a terminal would obey, or could not show, written as an escape."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def missing_extra(what: str, package: str, extra: str) -> ImportError:
    return ImportError(f'{what} needs {package}: pip install "pinth[{extra}]"')


def abridged(digits: str) -> str:
    return digits if len(digits) <= 120 else f"{digits[:50]}...{digits[-50:]}"


def window_text(constant: str, base: int, start: int, count: int) -> str:
    where = f"positions {start:,} to {start + count - 1:,}" if count > 1 else f"position {start:,}"
    return f"{constant} in base {base}, {where}"


def warn(text: str) -> None:
    """A RuntimeWarning that names the line where the program called pinth."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OWN_FRAMES:
        frame = frame.f_back
        level += 1
    warnings.warn(text, RuntimeWarning, stacklevel=level)


def log(text: str) -> None:
    """A warning that raises nothing. Unless the program has set logging up, it goes to stderr."""
    import logging  # heavy, and seldom needed

    logger = logging.getLogger("pinth")
    # A handler has the logger's name to show. Python's last resort shows the message alone.
    logger.warning("%s" if logger.hasHandlers() else "pinth: %s", text)
