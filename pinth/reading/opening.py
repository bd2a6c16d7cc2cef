"""What the first digits of a file say: their base, and whether they include the integer part."""

from __future__ import annotations

from functools import lru_cache
from math import log2
from typing import NamedTuple

from gmpy2 import mpz

from pinth.problem.constants import Constant
from pinth.reading.claim import Hints
from pinth.reading.lines import Line
from pinth.solving.by_expansion import window_of
from pinth.solving.planner import EXPANDER
from pinth.solving.request import Request
from pinth.support.digit_text import alphabet, first_difference
from pinth.support.threads import Crew

_SAMPLE = 48
# Each reading is charged, in bits, for how unlikely it makes the sample. These start the charge.
_UNUSUAL = {10: 0, 16: 8, 2: 8, 8: 14}
_WRONG, _STRAY = 3.3, 12


class Reading(NamedTuple):
    base: int
    whole: int  # how many digits are the integer part, though no point follows them
    familiar: bool  # the digits start as the constant's do
    at_point: bool  # they have a point, after the right integer part or none


@lru_cache(maxsize=64)
def leading(constant: Constant, base: int) -> tuple[str, str]:
    """The constant's integer part, and its first digits after the point."""
    request = Request(1, _SAMPLE, base, constant)
    found = window_of(request, constant.engines[EXPANDER][0], Crew())
    return mpz(found.whole).digits(base), found.digits


def interpret(first: Line, digits: str, hints: Hints) -> Reading:
    """The likeliest reading of digits that start with this line."""
    base = hints.base or {"0x": 16, "0b": 2}.get(first.prefix)
    bases = {base: 0} if base else _UNUSUAL
    digits = digits[:_SAMPLE]
    if (hints.start or 0) > 1:  # nothing to compare with: only the alphabet tells

        def charge(base: int) -> float:
            return 2 * bases[base] + sum(
                log2(base) if c in alphabet(base) else _STRAY for c in digits
            )

        return Reading(min((b for b in bases if b != 8 or b == base), key=charge), 0, False, False)

    return min(_reading(first, digits, hints, base, unusual) for base, unusual in bases.items())[1]


def _reading(
    first: Line, digits: str, hints: Hints, base: int, charge: float
) -> tuple[float, Reading]:
    """The reading in one base, and its charge."""
    whole, fraction = leading(hints.constant, base)
    at_point = first.whole is not None and first.whole.lower().lstrip("0") in (
        "",
        whole.lstrip("0"),
    )
    if first.whole and not at_point:
        charge += 8 * len(whole)

    def agreed(truth: str) -> int:
        at = first_difference(digits, truth)
        return len(digits) if at is None else at

    def misses(truth: str) -> list[str]:
        return [digit for digit, right in zip(digits, truth, strict=False) if digit != right]

    def resembles(truth: str) -> bool:
        return 6 * len(misses(truth)) <= len(digits) > 12

    if first.whole is not None or hints.start == 1:
        whole = ""
    elif hints.start == 0:
        whole = whole[-1]
    elif agreed(whole + fraction) <= agreed(fraction) and not resembles(whole + fraction):
        whole = ""
    truth = whole + fraction
    charge += sum(
        _WRONG + log2(base) if digit in alphabet(base) else _STRAY for digit in misses(truth)
    )
    # Past an early slip all digits miss, so those before it count extra.
    charge -= 4 * agreed(truth) * log2(base) * (len(digits) > 12)
    familiar = agreed(truth) >= min(len(digits), 6) or resembles(truth)
    return charge, Reading(base, len(whole), familiar, at_point)
