"""The README's picture: the time and the memory of a few ways to a far digit."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from matplotlib import ticker
from matplotlib.figure import Figure

from pinth import api, charts
from pinth.comparing.timing import compare
from pinth.planning.request import RunOptions
from pinth.support.arguments import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POSITIONS = [round(10 ** (step / 2)) for step in range(10, 17)]
_LONGEST_RUN = 30.0  # seconds
_WORKERS = 2
# Each way's method, its base, and what a visitor would call it.
_WAYS = [
    ("madhava", 10, "decimal, by default"),
    ("gourdon-tree", 10, "decimal, in little memory"),
    ("bbp-primes", 16, "hexadecimal"),
    ("splitting", 10, "from a full expansion"),
    ("chudnovsky", 10, "from a plain one on GMP"),
]


def _draw_way(times: Axes, sizes: Axes, method: str, base: int, words: str) -> None:
    memory = "32MiB" if method == "gourdon-tree" else None
    options: RunOptions = {"workers": _WORKERS, "memory": memory}
    timed = compare([method], _POSITIONS, 3, base, seconds=_LONGEST_RUN, **options)
    rows = [row for row in timed.rows if row["runs"]]
    positions = [row["position"] for row in rows]
    plans = (api.plan(at, base=base, method=method, **options) for at in positions)
    label = f"{words} ({method})"
    charts.draw(times, method, positions, (row["seconds"] for row in rows), label)
    charts.draw(sizes, method, positions, (plan.memory / 2**20 for plan in plans), label)


def save_overview(path: str | os.PathLike[str]) -> None:
    """Time five ways to a far digit, which takes some minutes, and save that as one picture.

    Args:
        path: the file to write. Its ending, such as .png or .svg, gives the format.

    Raises:
        ValueError: the ending is not that of a format. It is raised before anything is measured.
        OSError: the file cannot be written.

    >>> save_overview("overview.doc")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: the file's ending must be one of ...
    """
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    # Measuring takes a while, so a path that will not do should fail first.
    folder = os.path.dirname(path) or "."
    ending = os.path.splitext(path)[1][1:].lower()
    one_of("the file's ending", ending, figure.canvas.get_supported_filetypes())
    if os.path.isdir(path) or not os.access(folder, os.W_OK):
        raise OSError(f"cannot write {os.fspath(path)!r}")
    times, sizes = figure.subplots(1, 2, sharex=True)
    charts.logarithmic(times, "Time for ten digits of π", "position", "seconds, on two threads")
    charts.logarithmic(sizes, "Memory that it may take", "position", "MiB")
    for way in _WAYS:
        _draw_way(times, sizes, *way)
    for ax in (times, sizes):
        ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    figure.legend(handles=list(times.lines), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)
