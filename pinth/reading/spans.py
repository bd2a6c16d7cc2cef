"""Lists of spans, each in order."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import itemgetter

from pinth.reading.interface import Span


def overlap(spans: Sequence[Span], others: Sequence[Span]) -> list[Span]:
    """The parts that are in both lists. It is quick if the first has few."""
    parts = []
    for lo, hi in spans:
        first = bisect_right(others, lo, key=itemgetter(1))
        past = bisect_left(others, hi, key=itemgetter(0))
        within = list(others[first:past])
        if within and lo < hi:
            within[0] = max(within[0][0], lo), within[0][1]
            within[-1] = within[-1][0], min(within[-1][1], hi)
            parts += within
    return parts
