"""Test anyone's digit function where such functions go wrong. Needs the extra `pinth[testing]`.

>>> import pinth
>>> assert_matches_expansion(pinth.decimal_digit, max_position=1000)
"""

from __future__ import annotations

import heapq
import inspect
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import Any

from gmpy2 import mpz

from pinth import api
from pinth.formulas import BBPFormula
from pinth.planning.request import Integer
from pinth.support.arguments import integer
from pinth.support.wording import missing_extra

try:
    import hypothesis
    from hypothesis import strategies as st
except ImportError as cause:
    raise missing_extra("pinth.testing", "Hypothesis", "testing") from cause

__all__ = ["assert_matches_expansion", "hard_positions", "positions", "windows"]

_RUNS = 12  # the longest runs of each kind that count as hard
_LOOKAHEAD = 64
_SCANNED = 300  # positions tried in order, to find an earlier failure than Hypothesis did


@lru_cache(maxsize=8)
def _reference(places: int, base: int, constant: str | BBPFormula) -> str:
    """The digits, indexed by position."""
    text = api.expansion(
        places + _LOOKAHEAD, base=base, constant=constant, method="chudnovsky", progress=False
    )
    whole, _, fraction = text.partition(".")
    return whole[-1] + fraction


def _bounds(min_position: Integer, max_position: Integer) -> tuple[int, int]:
    lo = integer("min_position", min_position)
    return lo, integer("max_position", max_position, lo)


def hard_positions(
    *,
    base: Integer = 10,
    min_position: Integer = 0,
    max_position: Integer = 20_000,
    constant: str | BBPFormula = "pi",
) -> list[int]:
    """In order: the first two positions, those just before the longest runs of zeros or of the
    highest digit, and those where the runs of zeros start.

    Before such a run, a small error changes the digit. At a zero, a leading zero can be lost.

    >>> 761 in hard_positions(max_position=1000)  # six 9s follow
    True
    """
    (lo, hi) = _bounds(min_position, max_position)
    base = integer("base", base, 2, 36)
    digits = _reference(hi, base, constant)
    hard = {lo, lo + 1}
    for digit in ("0", mpz(base - 1).digits(base)):
        runs = (
            run for run in re.compile(f"{digit}+").finditer(digits, lo) if run.start() <= hi + 1
        )
        for run in heapq.nsmallest(_RUNS, runs, key=lambda run: run.start() - run.end()):
            hard |= {run.start() - 1, run.start()} if digit == "0" else {run.start() - 1}
    return sorted(position for position in hard if lo <= position <= hi)


def positions(
    *,
    base: Integer = 10,
    min_position: Integer = 0,
    max_position: Integer = 20_000,
    constant: str | BBPFormula = "pi",
) -> st.SearchStrategy[int]:
    """Positions, about half of them from `hard_positions`."""
    lo, hi = _bounds(min_position, max_position)
    hard = hard_positions(base=base, min_position=lo, max_position=hi, constant=constant)
    return st.integers(lo, hi) | st.sampled_from(hard)


def windows(
    *,
    base: Integer = 10,
    min_position: Integer = 0,
    max_position: Integer = 20_000,
    max_count: Integer = 20,
    constant: str | BBPFormula = "pi",
) -> st.SearchStrategy[tuple[int, int]]:
    """(start, count) within the positions. Each starts or ends at one drawn from `positions`."""
    lo, hi = _bounds(min_position, max_position)

    def window(position: int, count: int, ending: bool) -> tuple[int, int]:
        start = max(position - count + 1, lo) if ending else position
        return start, min(count, (position if ending else hi) - start + 1)

    edges = positions(base=base, min_position=lo, max_position=hi, constant=constant)
    return st.builds(
        window, edges, st.integers(1, integer("max_count", max_count, 1)), st.booleans()
    )


def _takes_no_position(function: Callable[..., object]) -> bool:
    """A generator cannot be a digit, so its arguments with defaults are no position either."""
    try:
        signature = inspect.signature(function)
        signature.bind()
    except (TypeError, ValueError):
        return False
    kinds = {parameter.kind.name for parameter in signature.parameters.values()}
    return inspect.isgeneratorfunction(function) or not any("POSITIONAL" in kind for kind in kinds)


def _is_digit(got: object, true: str, base: int) -> bool:
    return got.lower() == true if isinstance(got, str) else bool(got == int(true, base))


def _check_spigot(name: str, spigot: object, digits: str, base: int, lo: int, hi: int) -> None:
    """It is read in both ways at once. A fault is named in the one that was right for longer."""
    __tracebackhide__ = True
    if not isinstance(spigot, Iterable):
        raise TypeError(f"{name} takes no position, so it must give an iterable; not {spigot!r}")
    items, firsts = iter(spigot), [0, 1]  # the positions that its first item may have
    for index in range(hi + 1):
        if index + firsts[-1] > hi:
            return
        at = index + firsts[0]
        try:
            got = next(items)
        except StopIteration:
            raise AssertionError(f"{name} ended before position {at}, short of {hi}") from None
        except Exception as error:
            raise AssertionError(f"{name} raised {error!r} at position {at}") from error
        right = [first for first in firsts if _is_digit(got, digits[index + first], base)]
        if not right and (at >= lo or len(firsts) > 1):
            near = f"(followed by {digits[at + 1 : at + 9]})"
            raise AssertionError(f"{name} gave {got!r} at position {at}, not {digits[at]!r} {near}")
        firsts = right or firsts


def assert_matches_expansion(
    function: Callable[..., object] | Iterable[object],
    *,
    base: Integer = 10,
    min_position: Integer = 0,
    max_position: Integer = 20_000,
    max_count: Integer | None = None,
    constant: str | BBPFormula = "pi",
    max_examples: Integer = 200,
) -> None:
    """Raise AssertionError, for the smallest call found, unless `function` gives the true digits.

    It is called as `function(n)` and returns a digit, as a number or a character. With
    `max_count`, it is called as `function(start, count)` and returns a string in either case.
    Every hard position is tried, and then `max_examples` seeded draws.

    Or else it is a spigot: an iterable of digits, or a function of no arguments that gives one.
    It starts with the units digit or just after the point, and is compared up to `max_position`.
    """
    __tracebackhide__ = True
    if not isinstance(function, Iterable) and not callable(function):
        raise TypeError(f"function must be callable, or an iterable of digits; not {function!r}")
    (lo, hi) = _bounds(min_position, max_position)
    base = integer("base", base, 2, 36)
    if not callable(function) or _takes_no_position(function):
        spigot = function() if callable(function) else function
        name = getattr(function, "__name__", "the spigot")
        return _check_spigot(name, spigot, _reference(hi, base, constant), base, lo, hi)
    longest = 1 if max_count is None else integer("max_count", max_count, 1)
    scope: dict[str, Any] = {
        "base": base,
        "min_position": lo,
        "max_position": hi,
        "constant": constant,
    }
    digits = _reference(hi, base, constant)
    faults: dict[tuple[int, int], tuple[str, Exception | None]] = {}

    def fails(window: tuple[int, int]) -> bool:
        start, count = window
        arguments = (start,) if max_count is None else window
        call = f"{getattr(function, '__name__', 'function')}({', '.join(map(str, arguments))})"
        true = digits[start : start + count]
        try:
            got: Any = function(*arguments)
        except Exception as error:
            faults[window] = f"{call} raised {error!r}", error
        else:
            if (max_count and not isinstance(got, str)) or not _is_digit(got, true, base):
                near = digits[start + count : start + count + 8]
                faults[window] = f"{call} gave {got!r}, not {true!r} (followed by {near})", None
        return window in faults

    def ending_at(position: int) -> tuple[int, int]:
        return (start := max(position - longest + 1, lo)), position - start + 1

    hard = hard_positions(**scope)
    any(map(fails, chain(map(ending_at, hard), ((at, min(longest, hi - at + 1)) for at in hard))))
    settings = hypothesis.settings(
        max_examples=integer("max_examples", max_examples, 1),
        # Nothing that matters is left to the caller's profile.
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        verbosity=hypothesis.Verbosity.quiet,
        backend="hypothesis",
        database=None,
        deadline=None,
        derandomize=True,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    with suppress(hypothesis.errors.NoSuchExample):
        hypothesis.find(windows(max_count=longest, **scope), fails, settings=settings)
    if faults:
        # Failures are scattered, so shrinking can stop early. Look at the first positions too.
        start, count = min(faults)
        any(fails((at, min(longest, hi - at + 1))) for at in range(lo, min(start, lo + _SCANNED)))
        start, count = min(faults)
        any(fails((start, shorter)) for shorter in range(1, count))
        message, error = faults[min(faults)]
        raise AssertionError(message) from error
