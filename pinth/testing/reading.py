"""One way to understand a function: what its arguments mean, and what it should return."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from gmpy2 import mpz

from pinth.support.arguments import shown
from pinth.support.digit_text import digits_in, first_difference
from pinth.testing.truth import Truth

_NEAR = 8  # true digits that a message shows after the fault
_PROBED = 12  # positions from the first, at which a prefix shows how it counts
_MOST_EXTRA = 10_000  # digits that are read from an iterator, beyond those asked for


class Call(NamedTuple):
    """It asks for `length` digits from `position` on, or for the prefix that ends there."""

    position: int
    length: int = 1


class Outcome(NamedTuple):
    result: Any
    error: Exception | None = None


Caller = Callable[[tuple[int, ...]], Outcome]


def outcome_of(function: Callable[..., object], arguments: tuple[int, ...]) -> Outcome:
    """An iterator becomes a list. It may never end, so only its start is read."""
    try:
        result = function(*arguments)
        if isinstance(result, Iterator):
            result = list(islice(result, max(arguments) + _MOST_EXTRA))
    except Exception as error:
        return Outcome(None, error)
    return Outcome(result)


def _agreed(given: str, expected: str) -> int:
    """How many characters at the start are the same."""
    index = first_difference(given[: len(expected)], expected)
    return min(len(given), len(expected)) if index is None else index


def followed_by(truth: Truth, position: int) -> str:
    return f"(followed by {truth.at(position + 1, _NEAR)})"


@dataclass(frozen=True)
class Reading:
    kind: str  # "digit", "window" or "prefix"
    offset: int
    truth: Truth
    # `fitted` sets these three from the function's own results.
    width: int = 1  # the digits that a function of one position gives
    has_whole: bool = True  # a prefix starts with the integer part,
    counts_whole: bool = False  # and its n counts that too
    # These two are mistakes, which only a hint supposes.
    rounds: bool = False
    drops_zeros: bool = False

    def first_position(self, least: int) -> int:
        """No function is called with a negative n, nor for an empty prefix."""
        return max(least, self.offset + (self.kind == "prefix"), int(self.kind == "prefix"))

    def arguments(self, call: Call) -> tuple[int, ...]:
        n = call.position - self.offset
        return (n, call.length) if self.kind == "window" else (n,)

    def covered(self, call: Call) -> range:
        """The positions whose digits the call gives."""
        if self.kind != "prefix":
            return range(call.position, call.position + max(call.length, self.width))
        fewer = len(self.truth.whole) if self.counts_whole else 0
        return range(0 if self.has_whole else 1, call.position - fewer + 1)

    def _expected(self, call: Call) -> str:
        span = self.covered(call)
        digits = self.truth.at(span.start, len(span))
        if self.kind == "prefix" and self.has_whole:
            whole = self.truth.whole
            digits = (whole + digits[1:])[: len(whole) + span.stop - 1]
        base = self.truth.base
        if self.rounds and digits and 2 * int(self.truth.at(max(span.stop, 0), 1), base) >= base:
            digits = (mpz(digits, base) + 1).digits(base).zfill(len(digits))[-len(digits) :]
        return (digits.lstrip("0") or "0") if self.drops_zeros else digits

    def _given(self, result: object) -> str | None:
        """The digits in a result, or None if it has no such form."""
        if self.kind == "window" and not (isinstance(result, Iterable) or self.drops_zeros):
            return None  # a number cannot keep a leading zero
        text = digits_in(result, self.truth.base)
        if self.kind != "prefix" or text is None:
            return text
        whole, point, fraction = "".join(text.split()).removeprefix("-").partition(".")
        is_in_place = len(whole) == (len(self.truth.whole) if self.has_whole else 0)
        return whole + fraction if is_in_place or not point else None

    def is_right(self, call: Call, outcome: Outcome) -> bool:
        return not outcome.error and self._given(outcome.result) == self._expected(call)

    def fitted(self, caller: Caller, first: int, last: int) -> Reading:
        """The same reading, with the habits that the function shows near the first position."""
        if self.kind == "digit":
            given = self._given(caller(self.arguments(Call(first))).result)
            return replace(self, width=len(given or "?"))
        if self.kind != "prefix":
            return self
        call = Call(min(first + _PROBED, last))
        result = caller(self.arguments(call)).result

        def likeness(way: Reading) -> tuple[int, bool]:
            given = way._given(result) or ""
            expected = way._expected(call)
            return min(_agreed(given, expected), 4), len(given) == len(expected)

        habits = (True, False), (True, True), (False, False)
        return max((replace(self, has_whole=a, counts_whole=b) for a, b in habits), key=likeness)

    def fault(self, name: str, call: Call, outcome: Outcome) -> str:
        """What is wrong with an outcome that is not right."""
        called = f"{name}({', '.join(map(str, self.arguments(call)))})"
        if outcome.error:
            return f"{called} raised {outcome.error!r}"
        expected = self._expected(call)
        given = self._given(outcome.result)
        last = self.covered(call).stop - 1
        if given is None or len(expected) <= 3 * _NEAR:
            near = followed_by(self.truth, last)
            return f"{called} gave {shown(outcome.result)}, not {shown(expected)} {near}"
        index = _agreed(given, expected)
        if index in (len(given), len(expected)):
            return f"{called} gave {len(given):,} digits, not {len(expected):,}"
        position = max(last + 1 - len(expected) + index, 0)
        wrong = f"{given[index]!r} at position {position}, not {expected[index]!r}"
        return f"{called} gave {wrong} {followed_by(self.truth, position)}"
