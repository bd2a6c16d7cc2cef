"""Test anyone's digit function where such functions go wrong. It needs the package `hypothesis`.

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
from pinth.planning.request import ConstantLike, Integer
from pinth.problem.naming import constant_for
from pinth.support.arguments import integer
from pinth.support.wording import missing_package

try:
    import hypothesis
    from hypothesis import strategies as st
except ImportError as cause:
    raise missing_package("pinth.testing", "hypothesis") from cause

__all__ = ["assert_matches_expansion", "hard_positions", "positions", "windows"]

_RUNS = 12  # the longest runs of each kind that count as hard
_LOOKAHEAD = 64
_SCANNED = 300  # positions tried in order, to find an earlier failure than Hypothesis did


def _reference(places: int, base: int, constant: ConstantLike) -> str:
    """The digits, indexed by position."""
    return _expanded(places, base, constant_for(constant))


@lru_cache(maxsize=8)
def _expanded(places: int, base: int, constant: Any) -> str:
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
    constant: ConstantLike = "pi",
) -> list[int]:
    """A sorted list of the positions where digit functions most often go wrong.

    Just before a long run of zeros or of the highest digit, a small error changes the digit. Where
    a run of zeros starts, a leading zero can be lost. The list also has the first two positions.

    Args:
        base, constant: as for `pinth.digits`.
        min_position, max_position: the range to look in, with both its ends.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range.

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
    constant: ConstantLike = "pi",
) -> st.SearchStrategy[int]:
    """A Hypothesis strategy for positions. About half of them come from `hard_positions`.

    Args:
        base, min_position, max_position, constant: as for `hard_positions`.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range.

    >>> hypothesis.find(positions(min_position=5, max_position=99), lambda n: n > 10)
    11
    """
    lo, hi = _bounds(min_position, max_position)
    hard = hard_positions(base=base, min_position=lo, max_position=hi, constant=constant)
    return st.integers(lo, hi) | st.sampled_from(hard)


def windows(
    *,
    base: Integer = 10,
    min_position: Integer = 0,
    max_position: Integer = 20_000,
    max_count: Integer = 20,
    constant: ConstantLike = "pi",
) -> st.SearchStrategy[tuple[int, int]]:
    """A Hypothesis strategy for pairs (start, count). Each starts or ends at one of `positions`.

    Args:
        base, min_position, max_position, constant: as for `hard_positions`.
        max_count: the length of the longest window.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range.

    >>> start, count = hypothesis.find(windows(max_position=99), lambda window: window[1] == 3)
    >>> count
    3
    """
    lo, hi = _bounds(min_position, max_position)

    def window(position: int, count: int, ending: bool) -> tuple[int, int]:
        start = max(position - count + 1, lo) if ending else position
        return start, min(count, (position if ending else hi) - start + 1)

    edges = positions(base=base, min_position=lo, max_position=hi, constant=constant)
    return st.builds(
        window, edges, st.integers(1, integer("max_count", max_count, 1)), st.booleans()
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


def _is_digit(got: object, true: str, base: int) -> bool:
    return got.lower() == true if isinstance(got, str) else bool(got == int(true, base))


def _check_spigot(name: str, spigot: object, digits: str, base: int, lo: int, hi: int) -> None:
    """Compare a spigot with the true digits, as starting at position 0 and at position 1.

    A fault is named in whichever of the two readings was right for longer.
    """
    __tracebackhide__ = True
    if not isinstance(spigot, Iterable):
        raise TypeError(f"{name} takes no position, so it must give an iterable; not {spigot!r}")
    items = iter(spigot)
    firsts = [0, 1]  # the positions that its first item may have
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
    constant: ConstantLike = "pi",
    max_examples: Integer = 200,
) -> None:
    """Check that a function gives the true digits.

    Every hard position is tried, and then seeded random ones.

    Args:
        function: it is called as `function(n)`, and returns a digit as a number or a character.
            Or it is a spigot: an iterable of digits, or a function of no arguments that returns
            one. A spigot starts at position 0 or 1, and is compared up to `max_position`.
        base, min_position, max_position, constant: as for `hard_positions`.
        max_count: if given, the call is `function(start, count)` with counts up to this one. It
            returns a string, in upper or lower case.
        max_examples: the number of random calls.

    Raises:
        AssertionError: the function is wrong. The message has the smallest failing call found.
        TypeError, ValueError: an argument has the wrong type, or is out of range.

    >>> assert_matches_expansion(lambda n: 3, max_position=10)
    Traceback (most recent call last):
    AssertionError: <lambda>(1) gave 3, not '1' (followed by 41592653)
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
