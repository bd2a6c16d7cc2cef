"""Finds the usual mistake that explains a failure, by trying other readings of the function."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from pinth.problem.constants import CONSTANTS, Constant
from pinth.problem.naming import constant_for
from pinth.testing.reading import Call, Caller, Reading
from pinth.testing.truth import Truth

_SAMPLE = 20  # calls at the start of the range, and as many from the failure on
_USUAL_BASES = 10, 16, 2, 8
_FARTHEST = 100_000  # past this position, other constants and bases take too long to try


def other_truths(truth: Truth, last: int) -> Iterator[tuple[Truth, str]]:
    """The digits that a function may have been written for, each with its hint."""
    if last > _FARTHEST:
        return
    for base in _USUAL_BASES:
        if base != truth.base:
            yield (
                Truth(truth.constant, base, last),
                f"Its digits are in base {base}: give base={base}",
            )
    others: list[Constant] = [*CONSTANTS.values(), constant_for("gamma")]
    for other in others:
        if other is not truth.constant:
            hint = f'Its digits are those of {other.name}: give constant="{other.name}"'
            yield Truth(other, truth.base, last), hint


def _shifts(reading: Reading) -> Iterator[tuple[Reading, str]]:
    for step, way in ((1, "later"), (-1, "earlier")):
        offset = reading.offset + step
        hint = f"It is shifted by one, and gives the digit one position {way}: give offset={offset}"
        yield replace(reading, offset=offset), hint


def _other_readings(reading: Reading, last: int) -> Iterator[tuple[Reading, str]]:
    """The likelier ones come first."""
    yield from _shifts(reading)
    rounding = "It rounds its last digit, where digits are truncated: compute more, and cut"
    yield replace(reading, rounds=True), rounding
    yield replace(reading, drops_zeros=True), "It loses leading zeros: return a string, and pad it"
    if reading.kind == "digit":
        prefix = replace(reading, kind="prefix", width=1)
        hint = 'It gives the first n digits: give kind="prefix"'
        yield prefix, hint
        yield replace(prefix, rounds=True), f"{hint}. {rounding}"
    for truth, hint in other_truths(reading.truth, last):
        other = replace(reading, truth=truth)
        yield other, hint
        for shifted, shift_hint in _shifts(other):
            yield shifted, f"{hint}. {shift_hint}"


def hint_for(reading: Reading, caller: Caller, failed: Call, span: range, longest: int) -> str:
    """A sentence to add to the message, or "". `span` has the positions that may be tried."""
    caller = cache(caller)
    near = sorted({*span[:_SAMPLE], *span[failed.position - span.start :][:_SAMPLE]})
    calls = [failed, *(Call(at, min(longest, span.stop - at)) for at in near)]

    def explains(other: Reading, tried: list[Call]) -> bool:
        # The function gets the same arguments, which now stand for other positions.
        moved = other.offset - reading.offset
        first = other.first_position(span.start + moved if moved > 0 else span.start)
        shifted = [call._replace(position=call.position + moved) for call in tried]
        usable = [call for call in shifted if call.position >= first]
        if 2 * len(usable) <= len(tried):
            return False
        other = other.fitted(caller, first, span[-1] + moved)
        return all(other.is_right(call, caller(other.arguments(call))) for call in usable)

    later = [call for call in calls if call.position > span.start]
    if failed.position == span.start == 0 and len(later) > 3:
        rest = reading.fitted(caller, 1, span[-1])
        if all(rest.is_right(call, caller(rest.arguments(call))) for call in later):
            return ". It starts after the point: give min_position=1."
    for other, hint in _other_readings(reading, near[-1] + longest):
        if explains(other, calls):
            return f". {hint}."
    return ""
