"""Compares a number's first digits with the constant's, to find its base and how it is written."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from math import log2
from typing import NamedTuple

from gmpy2 import mpz

from pinth.problem.constants import CONSTANTS, Constant
from pinth.reading.claim import Hints
from pinth.reading.tokens import bare
from pinth.solving.by_expansion import window_of
from pinth.solving.planner import REFERENCE
from pinth.solving.request import Request
from pinth.support.digit_text import alphabet, first_difference
from pinth.support.threads import Crew

AHEAD, SAMPLE = 1500, 48  # the characters that an opening is judged by, and its digits
_KNOWN = 400  # digits that a reading of a list is tried on
# Each reading is charged, in bits, for how unlikely it makes the sample. These start the charge.
_UNUSUAL = {10: 0, 16: 8, 2: 8, 8: 14}
_WRONG, _STRAY = 3.3, 12
ONE_AN_ITEM = 1  # in place of a width: each item of the list is a digit, written in decimal


class Opening(NamedTuple):
    base: int
    sample: str  # its first digits, after the point if it has one
    whole: int = 0  # how many of those are the integer part
    agreed: int = 0  # how many are right, from the first on
    familiar: bool = False  # they start as the constant's do, but for a slip or a few typos
    known: bool = False  # or they are meant to, by lesser signs
    exponent: int = 0  # that would put its point where the constant's is
    width: int = 0  # of a list's items, which have lost their leading zeros


@lru_cache(maxsize=64)
def leading(constant: Constant, base: int) -> tuple[str, str]:
    """The constant's integer part, and its first digits after the point."""
    found = window_of(Request(1, _KNOWN, base, constant), constant.engines[REFERENCE][0], Crew())
    return mpz(found.whole).digits(base), found.digits


def beginnings(hints: Hints, bits: int) -> Iterator[str]:
    """So many of the constant's, in each likely base, with the integer part and without."""
    for base in [hints.base] if hints.base else _UNUSUAL:
        whole, fraction = leading(hints.constant, base)
        yield from (each[: int(bits / log2(base))] for each in (whole + fraction, fraction))


def _agreed(digits: str, truth: str) -> int:
    at = first_difference(digits := digits[: len(truth)], truth)
    return len(digits) if at is None else at


def near(digits: str, truth: str) -> bool:
    """Whether they start as the truth does, but for one digit that is changed, dropped or added."""
    at, slips = _agreed(digits := digits[:SAMPLE], truth), ((1, 1), (0, 1), (1, 0))
    return any(truth.startswith(digits[at + ours :], at + theirs) for ours, theirs in slips)


def begins(digits: str, hints: Hints) -> bool:
    return len(digits) > 5 and any(near(digits, truth) for truth in beginnings(hints, 400))


def other_constant(whole: str | None, digits: str) -> str | None:
    """The name of a constant that these digits start as, by 26 bits or more, in a likely base."""
    for base in _UNUSUAL:
        enough = int(26 / log2(base)) + (not whole)
        for name, constant in (
            CONSTANTS.items() if digits[:enough].strip(alphabet(base)) == "" else ()
        ):
            true, fraction = leading(constant, base)
            truths = [fraction] * (whole in (None, "", true)) + [true + fraction] * (not whole)
            if any(truth[:enough] == digits[:enough] for truth in truths):
                return name
    return None


def unlisted(groups: str, width: int, base: int, with_whole: bool) -> str:
    """What is between the items stays. One that is no digit becomes a question mark."""
    if width == ONE_AN_ITEM:
        values = {str(value): alphabet(36)[value] for value in range(base)}
        return re.sub(r"\w+", lambda item: values.get(item[0], "?"), groups)
    items = r"(?<=\w)(\W+)(\w+)" if with_whole else r"()(\w+)"
    return re.sub(items, lambda item: item[1] + item[2].zfill(width), groups) if width else groups


def _widths(groups: str, bracketed: bool, base: int) -> Iterator[int]:
    """Those that the items of a list allow. No group keeps a leading zero in either way."""
    items = re.findall(r"\w+", groups)
    if len(items) > 2 and not any(item[0] == "0" and item[1:] for item in items):
        width = max(map(len, items))
        if width == 2 and base > 10 and "".join(items).isdigit():
            yield ONE_AN_ITEM
        # Elsewhere than in a list, one short group is likelier to have lost a digit by a slip.
        short, least = sum(len(item) < width for item in items[1:-1]), 1 if "," in groups else 2
        if width > 1 and 3 * short <= len(items) and (bracketed or short >= least):
            yield width


def _reading(hints: Hints, base: int, given: str | None, digits: str) -> tuple[float, Opening]:
    """In one base, with its charge. `given` is before the point, if there is one."""
    sample, bits, charge = digits[:SAMPLE], log2(base), _UNUSUAL.get(base, 0)
    if (hints.start or 0) > 1:  # there is nothing to compare with but the alphabet
        each = (bits if digit in alphabet(base) else _STRAY for digit in sample)
        return 2 * charge + sum(each) + 99 * (base == 8), Opening(base, digits)
    whole, fraction = true = leading(hints.constant, base)

    def misses(truth: str) -> list[str]:
        return [digit for digit, right in zip(sample, truth, strict=False) if digit != right]

    def resembles(truth: str) -> bool:
        return 6 * len(misses(truth)) <= len(sample) > 12

    if given is not None or hints.start == 1:
        charge, whole = charge + 8 * len(whole) * ((given or "").lstrip("0") not in ("", whole)), ""
    elif hints.start == 0:
        whole = whole[-1]
    elif _agreed(sample, whole + fraction) <= _agreed(sample, fraction):
        whole *= resembles(whole + fraction)
    truth, written = whole + fraction, (given or "") + sample
    right, enough = _agreed(digits, truth), len(sample) * bits > 40
    familiar = right * bits > 19 or resembles(truth) or (enough and near(sample, truth))
    close = len(written) * bits > (13 if given else 19) and any(
        near(written, each) for each in ("".join(true), *[fraction] * enough)
    )
    resumes = bool(given) and base > 8 and len(sample) > 20 and sample[10:20] in fraction
    opening = Opening(base, digits, len(whole), right, familiar, familiar or close or resumes)
    wrong = sum(_WRONG + bits if c in alphabet(base) else 2 * _STRAY for c in misses(truth))
    # Past an early slip all digits miss, so those before it count extra.
    return charge + wrong - 4 * min(right, SAMPLE) * bits * (len(sample) > 12), opening


def _with_exponent(plain: Opening, whole: str, constant: Constant) -> Opening:
    """They may be the constant's digits but for the place of their point, as in 0.314e1."""
    (true, fraction), sample = leading(constant, 10), re.split("[de]", plain.sample)[0]
    true, digits = true.lstrip("0"), (whole + sample).lstrip("0")
    exponent = len(true) - len(digits) + len(sample)
    familiar = len(digits) > 5 and near(digits, true + fraction)
    right = _agreed(digits, true + fraction) >= min(len(digits), 6) > plain.agreed
    moved = Opening(10, digits, len(true), 0, familiar, familiar, exponent)
    return moved if exponent and (right or familiar > plain.familiar) else plain


@lru_cache(maxsize=256)
def opening_of(groups: str, listed: bool, whole: str | None, hints: Hints) -> Opening:
    """The way to read them that has the most digits right."""
    widths, ways = [0, *_widths(groups, listed, hints.base or 16)], []
    for width in widths[::-1] if listed or (hints.base or 0) > 10 else widths:
        base = hints.base or (16 if width == ONE_AN_ITEM else None)
        digits = bare(unlisted(groups, width, base or 16, whole is None))
        digits = digits[: _KNOWN if widths[1:] else SAMPLE]
        readings = (_reading(hints, each, whole, digits) for each in ([base] if base else _UNUSUAL))
        ways.append(min(readings)[1]._replace(width=width))
    best = max(ways, key=lambda way: way.agreed - (way.width == ONE_AN_ITEM and not hints.base))
    if whole is None or best.agreed > 5 or (hints.base or 10) != 10:
        return best
    return _with_exponent(best, whole, hints.constant)
