"""The exponent with which a time grows, where the timings are good enough to tell it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import log, sqrt
from statistics import linear_regression, mean, median, stdev

GOOD_TO = 0.15
_POINTS = 3  # the exponent is fitted to the last few positions
_LEAST_SPAN = 9  # the last of those over the first
_SHORTEST = 0.003  # seconds: a shorter run is mostly its start
# Student's t for 95%, by the number of repeats. More repeats take the last.
_T = {3: 4.3, 4: 3.2, 5: 2.8, 6: 2.6, 7: 2.4, 8: 2.4}


def exponent(positions: Sequence[int], runs: Sequence[Sequence[float]]) -> float | None:
    """k, if the time grows as position**k and k is good to GOOD_TO. `runs` has each one's repeats.

    Each repeat gives a fit of its own, and those must agree. The points must also lie on a line.
    """
    positions = positions[-_POINTS:]
    runs = runs[-_POINTS:]
    if len(positions) < _POINTS or positions[-1] < _LEAST_SPAN * positions[0] or not positions[0]:
        return None
    repeats = min(map(len, runs))
    if repeats < min(_T) or min(map(min, runs)) < _SHORTEST:
        return None
    xs = [log(position) for position in positions]
    fits = [linear_regression(xs, [log(run[i]) for run in runs]).slope for i in range(repeats)]
    uncertainty = _T[min(repeats, max(_T))] * stdev(fits) / sqrt(repeats)
    points = zip(xs, (log(median(run)) for run in runs), strict=True)
    slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in pairwise(points)]
    bend = (max(slopes) - min(slopes)) / 2
    return mean(fits) if max(uncertainty, bend) <= GOOD_TO else None
