"""Plots measured on this machine. They need the package `matplotlib`.

Each function draws on `ax`, or on a new figure, and returns the axes.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator
from itertools import count, islice, takewhile
from statistics import linear_regression
from typing import TYPE_CHECKING

from pinth import api, reference
from pinth.errors import CannotServe
from pinth.planning import planner
from pinth.planning.request import EXPANDERS, METHODS, Integer, make_request
from pinth.reference._convergence import approximations
from pinth.support.arguments import byte_count, integer, one_of
from pinth.support.wording import missing_package

try:
    from matplotlib import ticker
    from matplotlib.figure import Figure
except ImportError as cause:
    raise missing_package("pinth.plot", "matplotlib") from cause

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["convergence", "save_overview", "time_against_memory", "time_against_position"]

_MARKERS = "osv^D*<>PXh"  # 11 against the 10 colours, so 110 methods look different
_FITTED = 3  # the exponent is fitted to this many of the last points, less the start-up time


def _axes(ax: Axes | None, title: str, x: str, y: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(7.5, 4.5), layout="constrained")[1]
    ax.set(title=title, xlabel=x, ylabel=y, xscale="log", yscale="log")
    ax.grid(alpha=0.25)
    return ax


def _draw(ax: Axes, method: str, xs: Iterable[float], ys: Iterable[float], label: str) -> None:
    """A method looks the same in every plot. Full expansions are dashed."""
    index = METHODS.index(method)
    # Not as a format string, in which matplotlib 3.7 reads only one digit of a colour's number.
    ax.plot(
        list(xs),
        list(ys),
        color=f"C{index}",
        marker=_MARKERS[index % len(_MARKERS)],
        markersize=4,
        linestyle="--" if method in EXPANDERS else "-",
        label=label,
    )


def _base_for(method: str) -> int:
    try:
        planner.consider(make_request(1, 1, {}), method)
    except CannotServe:
        return 16
    return 10


def _timings(method: str, base: int, seconds: float, workers: int) -> Iterator[tuple[int, float]]:
    """At positions growing by the root of ten, until the next would take too long."""
    for step in count():
        position = round(300 * 10 ** (step / 2))
        planned = api.plan(position, base=base, method=method, workers=workers)
        if step >= _FITTED and planned.seconds > seconds:
            return
        found = api.extract(position, base=base, method=method, workers=workers, progress=False)
        yield position, found.seconds


def time_against_position(
    methods: Iterable[str] = METHODS,
    *,
    seconds: float = 2.0,
    workers: Integer = 1,
    ax: Axes | None = None,
) -> Axes:
    """Plot the time for ten digits against their position, with the exponent of each method.

    The exponent is fitted to a method's last points. `bbp`, `bellard` and `bbp-primes` give
    hexadecimal digits, and the others decimal ones.

    Args:
        methods: the names of the methods to time.
        seconds: a method stops before a run that would take longer than this.
        workers: the number of threads.
        ax: the axes to draw on. By default a new figure is made.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range.

    >>> time_against_position(["bbp"], seconds=0.001, ax=Figure().subplots()).get_ylabel()
    'seconds'
    """
    names = [
        one_of("each of the methods", name, METHODS)
        for name in ([methods] if isinstance(methods, str) else methods)
    ]
    if not 0 < seconds < math.inf:
        raise ValueError(f"seconds must be a positive number, not {seconds!r}")
    threads = integer("workers", workers, 1)
    ax = _axes(
        ax, f"Ten digits of π, on {threads} thread{'s' * (threads > 1)}", "position n", "seconds"
    )
    for method in names:
        base = _base_for(method)
        positions, times = zip(*_timings(method, base, seconds, threads), strict=True)
        idle = api.extract(1, base=base, method=method, workers=threads).seconds
        work = [max(time - idle, time / 10) for time in times]
        logs = ([math.log(value) for value in values[-_FITTED:]] for values in (positions, work))
        exponent = linear_regression(*logs).slope
        _draw(
            ax,
            method,
            positions,
            times,
            f"{method}{' (hex)' * (base == 16)}, $n^{{{exponent:.2f}}}$",
        )
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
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
    ax = _axes(ax, f"Theorem 2 at position {position:,}", "memory budget, MiB", "seconds")
    _draw(ax, method, mebibytes, (run.seconds for run in runs), "measured")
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

    >>> convergence(100, ax=Figure().subplots()).get_ylabel()
    'correct digits'
    """
    places = integer("places", places, 20)
    steps = integer("steps", steps, 1)
    bits = 4 * places + 64
    pi = reference.chudnovsky(bits)
    ax = _axes(ax, "Convergence of the reference engines", "terms or iterations", "correct digits")
    for method, values in approximations(bits).items():
        errors = (int(abs(value - pi)) + 1 for value in islice(values, steps))
        correct = (bits * math.log10(2) - math.log10(error) for error in errors)
        digits = list(takewhile(lambda right: right <= places, correct))
        _draw(ax, method, range(1, len(digits) + 1), digits, method)
    ax.set_xscale("linear")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.legend(frameon=False)
    return ax


def save_overview(path: str | os.PathLike[str]) -> None:
    """Measure all three plots, which takes a while, and save them as one picture.

    Args:
        path: the file to write. Its ending, such as .png or .svg, gives the format.

    Raises:
        ValueError: the ending is not that of a format. It is raised before anything is measured.
        OSError: the file cannot be written.

    >>> save_overview("overview.doc")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: the file's ending must be one of ...
    """
    figure = Figure(figsize=(10, 8), layout="constrained")
    # Measuring takes a while, so a path that will not do should fail first.
    folder = os.path.dirname(path) or "."
    ending = os.path.splitext(path)[1][1:].lower()
    one_of("the file's ending", ending, figure.canvas.get_supported_filetypes())
    if os.path.isdir(path) or not os.access(folder, os.W_OK):
        raise OSError(f"cannot write {os.fspath(path)!r}")
    rows = figure.add_gridspec(2, 1, height_ratios=(4, 3))
    top = figure.add_subfigure(rows[0])
    bottom = figure.add_subfigure(rows[1])
    left, right = bottom.subplots(1, 2)
    time_against_position(ax=top.subplots())
    time_against_memory(ax=left)
    convergence(ax=right)
    figure.savefig(path, dpi=100)
