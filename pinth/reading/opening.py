"""Compares a run's first digits with the constant's, to find its base and how it is written."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from math import log2
from typing import NamedTuple

from gmpy2 import mpz

from pinth.problem.constants import CONSTANTS, Constant
from pinth.reading.claim import Hints
from pinth.solving.by_expansion import window_of
from pinth.solving.planner import REFERENCE
from pinth.solving.request import Request
from pinth.support.digit_text import alphabet, first_difference
from pinth.support.threads import Crew

SAMPLE = 48
_KNOWN = 400  # digits that a reading of a list is tried on
# Each reading is charged, in bits, for how unlikely it makes the sample. These start the charge.
_UNUSUAL = {10: 0, 16: 8, 2: 8, 8: 14}
_WRONG, _STRAY = 3.3, 12


class Reading(NamedTuple):
    base: int
    whole: int = 0  # how many digits are the integer part, though no point follows them
    agreed: int = 0  # how many are right, from the first on
    familiar: bool = False  # they start as the constant's do, but for a slip or a few typos
    at_point: bool = False  # they have a point, after the right integer part or none


@lru_cache(maxsize=64)
def leading(constant: Constant, base: int) -> tuple[str, str]:
    """The constant's integer part, and its first digits after the point."""
    request = Request(1, _KNOWN, base, constant)
    found = window_of(request, constant.engines[REFERENCE][0], Crew())
    return mpz(found.whole).digits(base), found.digits


def _agreed(digits: str, truth: str) -> int:
    at = first_difference(digits[: len(truth)], truth)
    return min(len(digits), len(truth)) if at is None else at


def near(digits: str, truth: str) -> bool:
    """Whether they start as the truth does, but for one digit that is changed, dropped or added."""
    digits = digits[:SAMPLE]
    at = _agreed(digits, truth)
    return any(
        truth.startswith(digits[at + ours :], at + theirs)
        for ours, theirs in ((1, 1), (0, 1), (1, 0))
    )


def by_alphabet(digits: str, base: int | None) -> Reading:
    """Where there is nothing to compare with."""

    def charge(base: int) -> float:
        each = (log2(base) if digit in alphabet(base) else _STRAY for digit in digits[:SAMPLE])
        return 2 * _UNUSUAL[base] + sum(each)

    return Reading(base or min((10, 16, 2), key=charge))


@lru_cache(maxsize=256)
def _interpret(
    constant: Constant, base: int | None, start: int | None, whole: str | None, digits: str
) -> Reading:
    """The likeliest reading of digits after `whole` and a point, or with no point before them."""
    if (start or 0) > 1:
        return by_alphabet(digits, base)
    readings = []
    for each, charge in ({base: 0} if base else _UNUSUAL).items():
        readings.append(_reading(leading(constant, each), each, start, whole, digits, charge))
        if readings[-1][1].agreed == len(digits) > 3:
            break
    return min(readings)[1]


def _reading(
    true: tuple[str, str],
    base: int,
    start: int | None,
    given: str | None,
    digits: str,
    charge: float,
) -> tuple[float, Reading]:
    """The reading in one base, and its charge."""
    (whole, fraction), sample = true, digits[:SAMPLE]
    at_point = given is not None and given.lstrip("0") in ("", whole.lstrip("0"))
    charge += 8 * len(whole) * (bool(given) and not at_point)

    def misses(truth: str) -> list[str]:
        return [digit for digit, right in zip(sample, truth, strict=False) if digit != right]

    def resembles(truth: str) -> bool:
        return 6 * len(misses(truth)) <= len(sample) > 12

    if given is not None or start == 1:
        whole = ""
    elif start == 0:
        whole = whole[-1]
    elif _agreed(sample, whole + fraction) <= _agreed(sample, fraction):
        whole *= resembles(whole + fraction)
    truth = whole + fraction
    charge += sum(_WRONG + log2(base) if c in alphabet(base) else _STRAY for c in misses(truth))
    # Past an early slip all digits miss, so those before it count extra.
    charge -= 4 * _agreed(sample, truth) * log2(base) * (len(sample) > 12)
    agreed = _agreed(digits, truth)
    familiar = (
        agreed >= min(len(sample), 6) or resembles(truth) or (sample[12:] and near(sample, truth))
    )
    return charge, Reading(base, len(whole), agreed, bool(familiar), at_point)


class Items(NamedTuple):
    """How the items of a list stand for digits. With neither field, each is just its digits."""

    base: int = 0  # each is one digit of this base, written in decimal
    width: int = 0  # each is a group this wide, which has lost its leading zeros

    def digits(self, text: str, with_whole: bool) -> str:
        """What is between the items stays. One that is no digit becomes a question mark."""
        if self.base:
            values = {str(value): alphabet(36)[value] for value in range(self.base)}
            return re.sub(r"\w+", lambda item: values.get(item[0], "?"), text)
        if not self.width:
            return text
        first = re.match(r"\W*\w*" if with_whole else "", text)  # the integer part has no zeros
        at = first.end() if first else 0
        return text[:at] + re.sub(r"\w+", lambda item: item[0].zfill(self.width), text[at:])


def _ways_to_list(text: str, bracketed: bool, base: int) -> Iterator[Items]:
    """Those that the items allow, beside the plain one. No group keeps a leading zero in either."""
    items = re.findall(r"\w+", text)
    if len(items) < 3 or any(item[0] == "0" and item[1:] for item in items):
        return
    width = max(map(len, items))
    if width == 2 and base > 10 and "".join(items).isdigit():
        yield Items(base=base)
    # Elsewhere than in a list, one short group is likelier to have lost a digit by a slip.
    short = sum(len(item) < width for item in items[1:-1])
    if (
        width > 1
        and 3 * short <= len(items)
        and short >= (0 if bracketed else 1 if "," in text else 2)
    ):
        yield Items(width=width)


def read_items(
    groups: str, listed: bool, whole: str | None, hints: Hints
) -> tuple[Items, Reading, str]:
    """The way that has the most digits right, its reading, and those first digits."""
    ways = [Items(), *_ways_to_list(groups, listed, hints.base or 16)]
    size, found = _KNOWN if ways[1:] else SAMPLE, []
    for items in ways[::-1] if listed or (hints.base or 0) > 10 else ways:
        digits = "".join(re.findall(r"\w+", items.digits(groups[: 4 * size + 999], whole is None)))
        digits = digits[:size].lower()
        reading = _interpret(hints.constant, items.base or hints.base, hints.start, whole, digits)
        found.append((items, reading, digits))
    return max(found, key=lambda way: way[1].agreed - bool(way[0].base and not hints.base))


def other_constant(whole: str | None, digits: str) -> str | None:
    """The name of a constant that these digits start as, by 26 bits or more."""
    for name, constant in CONSTANTS.items():
        for base, enough in ((10, 8), (16, 7)):
            true_whole, fraction = leading(constant, base)
            starts = (true_whole + fraction, fraction) if not whole else (true_whole + fraction,)
            if any(_agreed((whole or "") + digits[:SAMPLE], truth) >= enough for truth in starts):
                return name
    return None
