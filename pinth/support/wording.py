"""Options, sizes, times and users' text, as they appear in messages."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_OWN_FRAMES = ("pinth", "contextlib")  # the second stands between our own `with` blocks
_in_command = ContextVar("in_command", default=False)


@contextmanager
def in_the_commands_words() -> Iterator[None]:
    """Within the block, messages name options as the `pinth` command takes them."""
    token = _in_command.set(True)
    try:
        yield
    finally:
        _in_command.reset(token)


def either(in_python: str, in_command: str) -> str:
    """The wording that suits the way in which pinth was called."""
    return in_command if _in_command.get() else in_python


def option(name: str) -> str:
    """An option's name: `memory`, or `--memory`."""
    return either(name, f"--{name}")


def setting(name: str, value: str | None = None) -> str:
    """An option as the caller would type it: `memory="16GiB"`, or `--memory 16GiB`."""
    if value is None:
        return either(f"{name}=", f"--{name}")
    return either(f'{name}="{value}"', f"--{name} {value}")


def memory_setting(size: int) -> str:
    """The option for a budget of at least that many bytes."""
    return setting("memory", size_text(size).replace(" ", ""))


def did_you_mean(typed: object, names: Iterable[str]) -> str:
    """A question to add to a message, if `typed` is close to one of the names. Otherwise ""."""
    from difflib import get_close_matches  # only errors need it

    close = get_close_matches(typed[:100].lower(), names, 1) if isinstance(typed, str) else []
    return f". Did you mean {close[0]}?" if close else ""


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


def missing_package(what: str, package: str) -> ImportError:
    """The error for an optional package, with a command that installs it from PyPI."""
    return ImportError(f"{what} needs another package: pip install {package}")


def abridged(digits: str) -> str:
    """The digits, without the middle of a long text."""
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
