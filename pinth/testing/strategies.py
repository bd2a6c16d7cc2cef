"""The positions where digit functions go wrong, and Hypothesis strategies that favour them."""

from __future__ import annotations

import heapq
import re

from gmpy2 import mpz
from hypothesis import strategies as st

from pinth.planning.request import ConstantLike, Integer
from pinth.problem.naming import constant_for
from pinth.support.arguments import integer
from pinth.testing.truth import Truth

_RUNS = 12  # the longest runs of each kind that count as hard
_LOOKAHEAD = 64  # digits past the range, where a run may end


def bounds(min_position: Integer, max_position: Integer) -> tuple[int, int]:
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
    lo, hi = bounds(min_position, max_position)
    base = integer("base", base, 2, 36)
    digits = Truth(constant_for(constant), base, hi).at(0, hi + _LOOKAHEAD)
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

    >>> from hypothesis import find
    >>> find(positions(min_position=5, max_position=99), lambda n: n > 10)
    11
    """
    lo, hi = bounds(min_position, max_position)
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

    >>> from hypothesis import find
    >>> start, count = find(windows(max_position=99), lambda window: window[1] == 3)
    >>> count
    3
    """
    lo, hi = bounds(min_position, max_position)

    def window(position: int, count: int, ending: bool) -> tuple[int, int]:
        start = max(position - count + 1, lo) if ending else position
        return start, min(count, (position if ending else hi) - start + 1)

    edges = positions(base=base, min_position=lo, max_position=hi, constant=constant)
    return st.builds(
        window, edges, st.integers(1, integer("max_count", max_count, 1)), st.booleans()
    )
