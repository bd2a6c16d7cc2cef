"""Checks a spigot: an iterable that gives the digits one after another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from pinth.support.arguments import shown
from pinth.support.digit_text import digits_in
from pinth.testing.mistakes import other_truths
from pinth.testing.reading import followed_by
from pinth.testing.truth import Truth

_SAMPLE = 24  # items by which another base or constant is recognised


def _hint(seen: list[object], rest: Iterator[object], truth: Truth, offset: int) -> str:
    if len(seen) > _SAMPLE:
        return ""
    with suppress(Exception):
        seen += islice(rest, _SAMPLE - len(seen))
    for other, hint in other_truths(truth, offset + _SAMPLE):
        given = "".join(digits_in(item, other.base) or "?" for item in seen)
        starts = other.at(offset, _SAMPLE), other.at(offset + 1, _SAMPLE)
        if len(given) == _SAMPLE and given in (*starts, (other.whole + starts[1])[:_SAMPLE]):
            return f". {hint}."
    return ""


def _ended(name: str, first: int, count: int) -> AssertionError:
    if not count:
        return AssertionError(f"{name} gave no digits")
    last = first + count - 1
    return AssertionError(
        f"{name} ended after {count:,} digits, which are positions {first:,} to {last:,}. "
        f"To test only those, give max_position={last}."
    )


def check_spigot(name: str, spigot: object, truth: Truth, span: range, offset: int) -> range:
    """Compare a spigot with the true digits, and return the positions that were compared.

    Its first item is at position `offset` or at the next. A fault is named in whichever of the two
    readings was right for longer.
    """
    __tracebackhide__ = True
    if not isinstance(spigot, Iterable):
        raise TypeError(f"{name} is a spigot, so it must give an iterable; not {shown(spigot)}")
    items = (item for item in spigot if not (isinstance(item, str) and item == "."))
    firsts = [offset, offset + 1]  # the positions that its first item may have
    seen: list[object] = []
    for index in range(span.stop):
        if index + firsts[-1] >= span.stop:
            break
        at = index + firsts[0]
        try:
            got = next(items)
        except StopIteration:
            raise _ended(name, firsts[0], index) from None
        except Exception as error:
            raise AssertionError(f"{name} raised {error!r} at position {at}") from error
        seen += [got] * (len(seen) <= _SAMPLE)
        digit = digits_in(got, truth.base)
        right = [first for first in firsts if digit == truth.at(index + first, 1)]
        if not right and (at >= span.start or len(firsts) > 1):
            fault = f"{name} gave {shown(got)} at position {at}, not {truth.at(at, 1)!r}"
            raise AssertionError(
                f"{fault} {followed_by(truth, at)}{_hint(seen, items, truth, offset)}"
            )
        firsts = right or firsts
    return range(max(span.start, firsts[-1]), span.stop)
