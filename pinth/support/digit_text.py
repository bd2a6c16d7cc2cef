"""Long texts of digits: comparing them, and laying them out."""

import string
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from numbers import Number
from typing import Any

from gmpy2 import mpz

_PIECE = 1 << 20
# For `bytes.translate`: from a digit's character to its value.
VALUES = bytes.maketrans((string.digits + string.ascii_lowercase).encode(), bytes(range(36)))


def first_difference(claimed: str, true: str) -> int | None:
    """The first index at which the texts differ, or None. `true` is at least as long."""
    if true.startswith(claimed):
        return None
    lo = 0
    hi = len(claimed)
    while hi - lo > 1:
        middle = min((lo + hi) // 2, lo + _PIECE)
        lo, hi = (middle, hi) if claimed[lo:middle] == true[lo:middle] else (lo, middle)
    return lo


def count_differences(claimed: str, true: str) -> int:
    """At how many indices the texts differ. `true` is at least as long."""
    count = 0
    for at in range(0, len(claimed), _PIECE):
        ours = claimed[at : at + _PIECE].encode()
        theirs = true[at : at + len(ours)].encode()
        both = int.from_bytes(ours, "big") ^ int.from_bytes(theirs, "big")
        count += len(ours) - both.to_bytes(len(ours), "big").count(0)
    return count


def layout(pieces: Iterable[str], group: int = 0, line: int = 0) -> Iterator[str]:
    """An expansion, `group` digits to a group and `line` to a line. 0 is no limit.

    The first piece has what comes before the digits, and the others may have any lengths.
    """
    pieces = iter(pieces)
    yield next(pieces)
    step = line or group
    rest = ""
    gap = "\n" * bool(line)
    for piece in chain(pieces, [None]):
        if not step:
            yield piece or ""
            continue
        rest += piece or ""
        whole = len(rest) if piece is None else len(rest) - len(rest) % step
        for at in range(0, whole, step):
            row = rest[at : at + step]
            if group and line:
                row = " ".join([row[i : i + group] for i in range(0, len(row), group)])
            yield gap + row
            gap = "\n" if line else " "
        rest = rest[whole:]
    yield "\n"


def _as_integer(value: Any) -> int | None:
    try:
        return int(value) if value == int(value) else None
    except (TypeError, ValueError, OverflowError):
        return None


def digits_in(result: object, base: int) -> str | None:
    """What someone's function has returned, as text in lower case. None if it cannot be digits.

    It may be text, an integer, a decimal number, or an iterable of single digits.
    """
    if isinstance(result, bytes):
        result = result.decode("ascii", "replace")
    if isinstance(result, str):
        return result.lower()
    if isinstance(result, Iterable) and getattr(result, "shape", None) != ():
        items = [None if isinstance(item, list) else digits_in(item, base) for item in result]
        is_plain = all(item is not None and len(item) == 1 for item in items)
        return "".join(map(str, items)) if is_plain else None
    if (number := _as_integer(result)) is not None:
        return str(mpz(number).digits(base))
    return str(result) if isinstance(result, Number) and base == 10 else None


@cache
def alphabet(base: int) -> str:
    """The characters that are digits of the base, in both cases."""
    lower = (string.digits + string.ascii_lowercase)[:base]
    return lower + lower[10:].upper()
