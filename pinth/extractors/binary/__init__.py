"""The bits of a constant from any position: term by term, or prime by prime."""

from pinth.errors import CannotServe
from pinth.problem.window import Window


def check_base(window: Window) -> None:
    if not window.binary:
        raise CannotServe("it serves bases 2, 4, 8, 16 and 32")


def shift_of(window: Window) -> int:
    """The bits before the window."""
    return window.shift * (window.base.bit_length() - 1)
