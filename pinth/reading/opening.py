"""Compares a number's first digits with the constant's, to find its base and how it is written."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import log2
from typing import NamedTuple

from gmpy2 import mpz

from pinth.computing.by_expansion import window_of
from pinth.numbers.fixed import certify
from pinth.problem.constants import CONSTANTS, Constant
from pinth.problem.window import Window
from pinth.reading.claim import Hints
from pinth.reading.tokens import bare
from pinth.reference import BY_SERIES
from pinth.support.digit_text import alphabet, count_differences, first_difference
from pinth.support.threads import Crew

SAMPLE = 48  # the digits that an opening is judged by
_KNOWN = 400  # digits that a reading of a list is tried on
BASES = {10: 0, 16: 16, 2: 16, 8: 17}  # those that are inferred, and the bits against each
_FAULT, _MOVED = 8, 14  # against a wrong digit, and a moved point
_STRAY = 19, 31  # against a digit of no such base: in a beginning, and in an excerpt
_SLIPS = (1, 1), (0, 1), (1, 0)  # what to pass over in the digits and in the truth
_SUFFIXED = re.compile(r"^(\d{3,})[a-f]+z?\d{0,3}$")  # by a type, an exponent or a word
ONE_AN_ITEM = 1  # in place of a width: each item of the list is a digit, written in decimal


class Opening(NamedTuple):
    known: bool  # they start as the constant's do, but for a slip or a few typos
    weight: float  # of this reading against the others, in bits
    base: int
    sample: str  # its first digits, after the point if it has one
    point: int  # how many of all its digits stand for the integer part
    agreed: int  # how many are right, from the first on
    bits: float  # in those, unless they may be right by chance
    width: int = 0  # of a list's items, which have lost their leading zeros


@lru_cache(maxsize=64)
def leading(constant: Constant, base: int) -> tuple[str, str]:
    """The constant's integer part, and its first digits after the point."""
    window, engine = Window(1, _KNOWN, base, constant), constant.engines[BY_SERIES][0]
    (found,) = certify(
        lambda guard: [window_of(window, engine, guard, Crew())], constant.most_guard
    )
    return mpz(found.whole).digits(base), found.digits


def near(digits: str, truth: str) -> bool:
    """Whether they start as the truth does, but for one digit that is changed, dropped or added."""
    at = first_difference(digits := digits[:SAMPLE], truth) or 0
    return any(truth.startswith(digits[at + ours :], at + theirs) for ours, theirs in _SLIPS)


def other_constant(whole: str | None, digits: str) -> str | None:
    """The name of a constant that these digits start as, by 26 bits or more, in a likely base."""
    for base, (name, constant) in product(BASES, CONSTANTS.items()):
        enough, (true, fraction) = int(26 / log2(base)) + (not whole), leading(constant, base)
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
    if not re.search(r"\b0\w", groups) and len(items := re.findall(r"\w+", groups)) > 2:
        width = max(map(len, items))
        if width == 2 and base > 10 and "".join(items).isdigit():
            yield ONE_AN_ITEM
        # Elsewhere than in a list, one short group is likelier to have lost a digit by a slip.
        short, least = sum(len(item) < width for item in items[1:-1]), 1 if "," in groups else 2
        if width > 1 and 3 * short <= len(items) and (bracketed or short >= least):
            yield width


def _evidence(digits: str, truth: str, agreed: int, base: int) -> float:
    """In bits, that they are meant for the truth: by their first ones, or by all but a few."""
    at, bits = min(agreed, len(digits)), log2(base)
    later = (count_differences(digits[at + a :], truth[at + b :]) + (a != b) / 9 for a, b in _SLIPS)
    return max(at * bits, len(digits) * bits - (1 + min(later)) * (bits + _FAULT))


def _readings(digits: str, given: str | None, base: int, hints: Hints) -> Iterator[Opening]:
    """Those in one base, by where its point is. What is `given` is before the written one."""
    written, (whole, fraction) = (given or "") + digits, leading(hints.constant, base)
    excerpt = (hints.start or 0) > 1  # it has only its alphabet to go by
    each = (log2(base) if c in alphabet(base) else _STRAY[excerpt] for c in written[:SAMPLE])
    charge, zeros = BASES.get(base, 0) + sum(each), len(written) - len(written.lstrip("0"))
    points = {0, zeros + len(whole.lstrip("0"))}  # with no integer part, or with one
    if given is not None:  # those are out of place then, as in 0.314e1
        points.add(len(given))
    elif hints.start is not None:
        points = {int(hints.start == 0)}
    for point in sorted(points):
        blank = min(zeros, max(point - len(whole), 0))  # zeros that are no evidence
        ours = "" if excerpt else written[blank:]
        truth = (whole.zfill(point - blank) + fraction)[max(len(whole) - point, 0) :]
        agreed = first_difference(f"{ours}$", truth) or 0  # their end is a difference too
        evidence, bits = _evidence(ours[:SAMPLE], truth, agreed, base), len(ours) * log2(base)
        moved = given is not None and point != len(given)
        usual = given and (not moved or (given, base) == ("0", 10))  # as 3.142 or 0.3142e1
        known = evidence > 19 or (bits > (13 if usual else 19) and near(ours, truth))
        if not moved or (near(ours, truth) and (base == 10 or not truth.startswith(ours))):
            weight = 2 * evidence - charge - _MOVED * moved
            yield Opening(known, weight, base, digits, point, agreed, agreed * log2(base) * known)


@lru_cache(maxsize=256)
def opening_of(text: str, hints: Hints, whole: str | None = None, listed: bool = False) -> Opening:
    """The way to read them that has the most digits right."""
    widths, ways = [0, *_widths(text, listed, hints.base or 16)], []
    for width in widths[::-1] if listed or (hints.base or 0) > 10 else widths:
        bases = [hints.base or 16] if hints.base or width == ONE_AN_ITEM else BASES
        digits = bare(unlisted(text, width, max(bases), whole is None))[:_KNOWN]
        digits = digits if (hints.start or 0) > 1 else _SUFFIXED.sub(r"\1", digits)
        readings = (each for base in bases for each in _readings(digits, whole, base, hints))
        ways.append(max(readings, key=lambda each: each[:2])._replace(width=width))
    return max(ways, key=lambda way: way.agreed - (way.width == ONE_AN_ITEM and not hints.base))
