"""Long texts of digits: comparing them, and laying them out."""

import string
from collections.abc import Iterator
from functools import cache

_PIECE = 1 << 20


def first_difference(claimed: str, true: str) -> int | None:
    """`true` is at least as long."""
    if true.startswith(claimed):
        return None
    lo, hi = 0, len(claimed)
    while hi - lo > 1:
        middle = min((lo + hi) // 2, lo + _PIECE)
        lo, hi = (middle, hi) if claimed[lo:middle] == true[lo:middle] else (lo, middle)
    return lo


def count_differences(claimed: str, true: str) -> int:
    count = 0
    for at in range(0, len(claimed), _PIECE):
        ours = claimed[at : at + _PIECE].encode()
        theirs = true[at : at + len(ours)].encode()
        both = int.from_bytes(ours, "big") ^ int.from_bytes(theirs, "big")
        count += len(ours) - both.to_bytes(len(ours), "big").count(0)
    return count


def layout(text: str, group: int = 0, line: int = 0) -> Iterator[str]:
    """An expansion in pieces, `group` digits to a group and `line` to a line. 0 is no limit."""
    point = text.find(".") + 1 or len(text)
    yield text[:point] + "\n" * bool(line and point < len(text))
    step = line or (group or 1) * _PIECE
    for at in range(point, len(text), step):
        piece = text[at : at + step]
        if group:
            piece = " ".join([piece[i : i + group] for i in range(0, len(piece), group)])
        last = at + step >= len(text)
        yield piece + ("" if last else "\n" if line else " " * bool(group))
    yield "\n"


@cache
def alphabet(base: int) -> str:
    lower = (string.digits + string.ascii_lowercase)[:base]
    return lower + lower[10:].upper()
