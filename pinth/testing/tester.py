"""`assert_matches_expansion`: which calls are tried, and what is reported."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import hypothesis

from pinth.planning.request import ConstantLike, Integer
from pinth.problem.naming import constant_for
from pinth.support.arguments import from_numpy, integer, one_of, shown
from pinth.support.wording import printable
from pinth.testing.mistakes import hint_for
from pinth.testing.reading import Call, Caller, Outcome, Reading, outcome_of
from pinth.testing.spigots import check_spigot
from pinth.testing.strategies import bounds, hard_positions, windows
from pinth.testing.truth import Truth

KINDS = "digit", "window", "prefix", "spigot"
_TRIED_WHOLE = 2000  # the longest range that is tried whole, unless the caller chooses
_USUAL_COUNT = 20
_SCANNED = 300  # positions tried in order, to find an earlier failure than Hypothesis did


@dataclass(frozen=True, repr=False)
class Coverage:
    """What a test covered: the digits at so many `positions`, from `first` to `last`."""

    name: str
    kind: str
    first: int
    last: int
    positions: int
    calls: int
    base: int
    constant: str

    @property
    def exhaustive(self) -> bool:
        """Whether each digit of the range was compared."""
        return self.positions == self.last - self.first + 1

    def __repr__(self) -> str:
        whole = self.last - self.first + 1
        where = (
            "every position"
            if self.exhaustive
            else f"{self.positions:,} of the {whole:,} positions"
        )
        calls = f", in {self.calls:,} calls" if self.calls > 1 else ""
        return (
            f"{self.name} is right at {where} from {self.first:,} to {self.last:,} of "
            f"{self.constant} in base {self.base}{calls}."
        )


def _takes_no_position(function: Callable[..., object]) -> bool:
    """Whether it is a spigot. A generator function is one even if it has optional arguments."""
    try:
        signature = inspect.signature(function)
        signature.bind()
    except (TypeError, ValueError):
        return False
    kinds = {parameter.kind.name for parameter in signature.parameters.values()}
    return inspect.isgeneratorfunction(function) or not any("POSITIONAL" in kind for kind in kinds)


def _kind_of(function: object, kind: object, max_count: object) -> str:
    if not isinstance(function, Iterable) and not callable(function):
        raise TypeError(
            f"function must be callable, or an iterable of digits; not {shown(function)}"
        )
    if kind is None:
        is_spigot = not callable(function) or _takes_no_position(function)
        return "spigot" if is_spigot else "digit" if max_count is None else "window"
    kind = one_of("kind", kind, KINDS)
    if kind != "spigot" and not callable(function):
        raise TypeError(f"a function of the kind {kind!r} must be callable, not {shown(function)}")
    if kind != "window" and max_count is not None:
        raise ValueError('max_count is for kind="window"')
    return kind


class _Trial:
    """The calls of one function, over the positions of `span`. Each has up to `longest` digits."""

    def __init__(self, caller: Caller, reading: Reading, span: range, longest: int) -> None:
        self.caller = caller
        self.reading = reading.fitted(caller, span.start, span[-1])
        self.span = span
        self.longest = longest
        self.passed: set[Call] = set()
        self.failed: dict[Call, Outcome] = {}

    def fails(self, call: Call) -> bool:
        if call not in self.passed and call not in self.failed:
            outcome = self.caller(self.reading.arguments(call))
            if self.reading.is_right(call, outcome):
                self.passed.add(call)
            else:
                self.failed[call] = outcome
        return call in self.failed

    def _starting_at(self, position: int) -> Call:
        return Call(position, min(self.longest, self.span.stop - position))

    def _ending_at(self, position: int) -> Call:
        start = max(position - self.longest + 1, self.span.start)
        return Call(start, position - start + 1)

    def try_each(self, positions: Iterable[int]) -> None:
        """The calls that end at them, and then those that start there, until one fails."""
        listed = list(positions)
        any(map(self.fails, chain(map(self._ending_at, listed), map(self._starting_at, listed))))

    @property
    def scope(self) -> dict[str, Any]:
        truth = self.reading.truth
        limits = {"min_position": self.span.start, "max_position": self.span[-1]}
        return {"base": truth.base, "constant": truth.constant, **limits}

    def try_at_random(self, examples: int) -> None:
        settings = hypothesis.settings(
            max_examples=examples,
            # Nothing that matters is left to the caller's profile.
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
            verbosity=hypothesis.Verbosity.quiet,
            backend="hypothesis",
            database=None,
            deadline=None,
            derandomize=True,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        calls = windows(max_count=self.longest, **self.scope).map(Call._make)
        with suppress(hypothesis.errors.NoSuchExample):
            hypothesis.find(calls, self.fails, settings=settings)

    def smallest_failure(self) -> Call:
        """Failures are scattered, so shrinking can stop early. This looks at the first ones too."""
        earlier = range(self.span.start, min(self.failed).position)
        any(map(self.fails, map(self._starting_at, earlier[:_SCANNED])))
        position, count = min(self.failed)
        any(self.fails(Call(position, shorter)) for shorter in range(1, count))
        return min(self.failed)

    def coverage(self) -> tuple[int, int, int]:
        """The first and last position of the range, and how many of it were compared."""
        if self.reading.kind == "prefix":
            covered = self.reading.covered(max(self.passed))
            return covered.start, covered.stop - 1, len(covered)
        positions = set(chain.from_iterable(map(self.reading.covered, self.passed)))
        return self.span.start, self.span[-1], sum(at in self.span for at in positions)


def _run(trial: _Trial, name: str, exhaustive: bool, examples: int) -> None:
    __tracebackhide__ = True
    span = trial.span
    trial.try_each(span if exhaustive else [*hard_positions(**trial.scope), span[-1]])
    if not exhaustive or trial.longest > 1:
        trial.try_at_random(examples)
    if trial.failed:
        call = trial.smallest_failure()
        outcome = trial.failed[call]
        hint = hint_for(trial.reading, trial.caller, call, span, trial.longest)
        raise AssertionError(trial.reading.fault(name, call, outcome) + hint) from outcome.error


def assert_matches_expansion(
    function: Callable[..., object] | Iterable[object],
    *,
    kind: str | None = None,
    offset: Integer = 0,
    exhaustive: bool | None = None,
    base: Integer = 10,
    min_position: Integer = 0,
    max_position: Integer = 20_000,
    max_count: Integer | None = None,
    constant: ConstantLike = "pi",
    max_examples: Integer = 200,
) -> Coverage:
    """Check that a function gives the true digits, and return what was covered.

    A digit may be a number, or a character in either case. Several may be a string or an iterable.

    Args:
        function: the function, or an iterable of digits.
        kind: "digit" is `function(n)`, for the digit at n or for several from there on. "window"
            is `function(start, count)`. "prefix" is `function(n)` for the first n digits, with or
            without the integer part and the point. "spigot" is an iterable, or a function of no
            arguments that returns one; it may start with the units digit or after the point.
            Unless given, it is "spigot" if there is no argument to pass, "window" if `max_count` is
            given, and otherwise "digit".
        offset: the position is the function's n plus this. Give 1 if `function(0)` is the first
            digit after the point, and -1 if `function(1)` is the units digit.
        exhaustive: whether to try every position. By default that is done for a range of up to
            2,000. Otherwise every hard position is tried, and then seeded random ones.
        base, min_position, max_position, constant: as for `hard_positions`.
        max_count: the longest window to ask for. It is 20 for the kind "window", unless given.
        max_examples: the number of random calls.

    Raises:
        AssertionError: the function is wrong. The message has the smallest failing call found. If
            that fits a usual mistake, the message names it.
        TypeError, ValueError: an argument has the wrong type, or is out of range.

    >>> assert_matches_expansion(lambda n: 3, max_position=10)
    Traceback (most recent call last):
    AssertionError: <lambda>(1) gave 3, not '1' (followed by 41592653)
    """
    __tracebackhide__ = True
    kind = _kind_of(function, kind, max_count)
    lo, hi = bounds(min_position, max_position)
    shift = integer("offset", offset, 0 if kind == "spigot" else None)
    examples = integer("max_examples", max_examples, 1)
    longest = integer("max_count", _USUAL_COUNT if max_count is None else max_count, 1)
    exhaustive = from_numpy("exhaustive", exhaustive)
    if not isinstance(exhaustive, bool | None):
        raise TypeError(f"exhaustive must be None, True or False, not {shown(exhaustive)}")
    truth = Truth(constant_for(constant), integer("base", base, 2, 36), hi)
    name = printable(
        getattr(function, "__name__", "the spigot" if kind == "spigot" else "function")
    )
    subject = truth.base, truth.constant.name
    reading = Reading(kind, shift, truth)
    span = range(reading.first_position(lo), hi + 1)
    if not span:
        raise ValueError(f"max_position must be at least {span.start} here, not {hi}")

    if kind == "spigot":
        spigot = function() if callable(function) else function
        covered = check_spigot(name, spigot, truth, span, shift)
        return Coverage(name, kind, covered.start, hi, len(covered), 1, *subject)
    assert callable(function)
    trial = _Trial(partial(outcome_of, function), reading, span, longest if kind == "window" else 1)
    _run(trial, name, hi - lo <= _TRIED_WHOLE if exhaustive is None else exhaustive, examples)
    return Coverage(name, kind, *trial.coverage(), len(trial.passed), *subject)
