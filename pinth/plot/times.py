"""Plots of how the methods behave: their times, and how fast they converge."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from matplotlib import ticker

from pinth import api, charts, reference
from pinth.comparing.timing import compare
from pinth.errors import CannotServe
from pinth.planning import advice, planner
from pinth.planning.request import METHODS, Integer, make_request
from pinth.reference._convergence import approximations
from pinth.support.arguments import byte_count, duration, integer, one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIRST_POSITION = 300
_LEAST_POINTS = 3  # of a line, however long they take
_MOST_POINTS = 20


def _base_for(method: str) -> int:
    try:
        planner.consider(make_request(1, 1, {}), method)
    except CannotServe:
        return 16
    return 10


def _positions_for(method: str, base: int, seconds: float, workers: int) -> list[int]:
    """They grow by the root of ten, until the next would take too long."""
    positions: list[int] = []
    for step in range(_MOST_POINTS):
        position = round(_FIRST_POSITION * 10 ** (step / 2))
        request = make_request(position, 10, {"base": base, "method": method, "workers": workers})
        choice = planner.choose_if_any(request)
        if not choice or (step >= _LEAST_POINTS and advice.predicted(choice) > seconds):
            break
        positions.append(position)
    return positions


def time_against_position(
    methods: Iterable[str] = METHODS,
    *,
    seconds: float = 2.0,
    repeats: Integer = 3,
    workers: Integer = 1,
    ax: Axes | None = None,
) -> Axes:
    """Plot the time for ten digits against their position. `pinth.compare` does the timing.

    A label has the exponent with which the time grows, where the repeats make that good to about
    0.15. `bbp`, `bellard` and `bbp-primes` give hexadecimal digits, and the others decimal ones.

    Args:
        methods: the names of the methods to time.
        seconds: a method stops before a run that would take longer than this.
        repeats: how often to run each, at each position.
        workers: the number of threads.
        ax: the axes to draw on. By default a new figure is made.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range.

    >>> from matplotlib.figure import Figure
    >>> time_against_position(["bbp"], seconds=0.001, ax=Figure().subplots()).get_ylabel()
    'seconds'
    """
    listed = [methods] if isinstance(methods, str) else methods
    names = [one_of("each of the methods", name, METHODS) for name in listed]
    limit = duration("seconds", seconds)
    if limit == math.inf:
        raise ValueError("seconds must be a positive number, not inf")
    threads = integer("workers", workers, 1)
    title = f"Ten digits of π, on {threads} thread{'s' * (threads > 1)}"
    ax = charts.logarithmic(ax, title, "position n", "seconds")
    for method in names:
        base = _base_for(method)
        positions = _positions_for(method, base, limit, threads)
        timed = compare([method], positions, repeats, base, seconds=math.inf, workers=threads)
        timed.draw(ax, " (hex)" if base == 16 else "")
    charts.legend_beside(ax)
    return ax


def time_against_memory(
    position: Integer = 3 * 10**6,
    budgets: Iterable[Integer | str] = ("3MiB", "4MiB", "6MiB", "8MiB", "16MiB", "64MiB"),
    *,
    workers: Integer | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the time of `gourdon-tree` against its memory budget, beside what `plan` predicts.

    Args:
        position: the position to compute in each budget.
        budgets: numbers of bytes, or texts like "8MiB".
        workers: the number of threads.
        ax: the axes to draw on. By default a new figure is made.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range.
        MemoryError: a budget is too small for the method.

    >>> from matplotlib.figure import Figure
    >>> time_against_memory(50_000, ["8MiB", "16MiB"], ax=Figure().subplots()).get_title()
    'Theorem 2 at position 50,000'
    """
    position = integer("position", position)
    sizes = sorted(byte_count("each of the budgets", budget) for budget in budgets)
    method = "gourdon-tree"
    plans = [api.plan(position, method=method, memory=size, workers=workers) for size in sizes]
    runs = [
        api.extract(position, method=method, memory=size, workers=workers, progress=False)
        for size in sizes
    ]
    mebibytes = [size / 2**20 for size in sizes]
    ax = charts.logarithmic(
        ax, f"Theorem 2 at position {position:,}", "memory budget, MiB", "seconds"
    )
    charts.draw(ax, method, mebibytes, (run.seconds for run in runs), "measured")
    predicted = [plan.seconds for plan in plans]
    ax.plot(mebibytes, predicted, color="gray", linestyle=":", label="predicted")
    ax.set_xticks(mebibytes, [f"{size:g}" for size in mebibytes])
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(ticker.NullFormatter())
    ax.legend(frameon=False)
    return ax


def convergence(places: Integer = 2000, *, steps: Integer = 12, ax: Axes | None = None) -> Axes:
    """Plot how many digits each reference engine has right after each term or iteration.

    Args:
        places: an engine's line ends before it has more right digits than this.
        steps: the most terms or iterations to show.
        ax: the axes to draw on. By default a new figure is made.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range.

    >>> from matplotlib.figure import Figure
    >>> convergence(100, ax=Figure().subplots()).get_ylabel()
    'correct digits'
    """
    places = integer("places", places, 20)
    steps = integer("steps", steps, 1)
    bits = 4 * places + 64
    pi = reference.chudnovsky(bits)
    ax = charts.logarithmic(
        ax, "Convergence of the reference engines", "terms or iterations", "correct digits"
    )
    for method, values in approximations(bits).items():
        errors = (int(abs(value - pi)) + 1 for value in islice(values, steps))
        correct = (bits * math.log10(2) - math.log10(error) for error in errors)
        digits = list(takewhile(lambda right: right <= places, correct))
        charts.draw(ax, method, range(1, len(digits) + 1), digits, method)
    ax.set_xscale("linear")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.legend(frameon=False)
    return ax
