"""The digits themselves: as a walk, as a picture, and as counts."""

from __future__ import annotations

from collections.abc import Mapping
from math import isqrt, sqrt, tau
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize

from pinth import arrays, charts
from pinth.planning.request import DigitOptions, Integer, Unpack
from pinth.problem.naming import constant_for
from pinth.solving.integers import LARGEST_BASE
from pinth.support.arguments import integer
from pinth.support.digit_text import alphabet
from pinth.support.wording import abridged, window_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADES = 512  # a walk is drawn in so many pieces, each of one colour
_MOST_COUNTS = 4096  # the largest base whose counts are plotted
_WITH_COMMAS = "{x:,.0f}"


class _Subject:
    """The checked arguments of a picture."""

    def __init__(self, start: object, count: object, base: object, options: Mapping[str, Any]):
        self.start = integer("start", start)
        self.count = integer("count", count, 1)
        self.base = integer("base", base, 2, LARGEST_BASE)
        name = abridged(constant_for(options.get("constant", "pi")).name)
        self.title = window_text("π" if name == "pi" else name, self.base, self.start, self.count)

    @property
    def window(self) -> tuple[int, int, int]:
        return self.start, self.count, self.base

    @property
    def symbols(self) -> list[str]:
        """The characters of its digits, or none if there are too many to name."""
        return list(alphabet(self.base)[: self.base]) if self.base <= 36 else []


def walk(
    start: Integer,
    count: Integer,
    base: Integer = 10,
    *,
    ax: Axes | None = None,
    **options: Unpack[DigitOptions],
) -> Axes:
    """Plot the digits as a walk. Each digit d is one step, d / base of a turn from the east.

    Args:
        start, count, base, options: as for `pinth.digit_array`.
        ax: the axes to draw on. By default a new figure is made.

    Raises:
        TypeError, ValueError, MemoryError: as `pinth.digits` does.

    >>> from matplotlib.figure import Figure
    >>> walk(1, 1000, base=4, ax=Figure().subplots()).get_title()
    'π in base 4, positions 1 to 1,000'
    """
    subject = _Subject(start, count, base, options)
    angles = arrays.digit_array(*subject.window, **options) * (tau / subject.base)
    points = np.zeros((subject.count + 1, 2))
    points[1:, 0] = np.cumsum(np.cos(angles))
    points[1:, 1] = np.cumsum(np.sin(angles))
    length = -(-subject.count // _SHADES)
    firsts = range(0, subject.count, length)
    path = LineCollection(
        [points[first : first + length + 1] for first in firsts],
        cmap="viridis",
        norm=Normalize(subject.start, subject.start + subject.count),
        linewidths=min(max(8 / subject.count**0.25, 0.3), 2),
    )
    path.set_array([float(subject.start + first) for first in firsts])
    ax = charts.titled(ax, subject.title, (7, 5.5))
    ax.add_collection(path)
    ax.plot(0, 0, "o", color="C3", markersize=6)
    label = {"facecolor": "white", "edgecolor": "C3", "boxstyle": "round"}
    ax.annotate("start", (0, 0), (8, 6), textcoords="offset points", color="black", bbox=label)
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xlabel="steps to the east", ylabel="steps to the north")
    ax.figure.colorbar(path, ax=ax, label="position", format=_WITH_COMMAS)
    return ax


def grid(
    start: Integer,
    count: Integer,
    base: Integer = 10,
    *,
    columns: Integer | None = None,
    ax: Axes | None = None,
    **options: Unpack[DigitOptions],
) -> Axes:
    """Plot the digits as a picture, in reading order, with one colour for each value.

    Args:
        start, count, base, options: as for `pinth.digit_array`.
        columns: the digits in a row. By default the picture is about square.
        ax: the axes to draw on. By default a new figure is made.

    Raises:
        TypeError, ValueError, MemoryError: as `pinth.digits` does.

    >>> from matplotlib.figure import Figure
    >>> grid(1, 1000, columns=50, ax=Figure().subplots()).images[0].get_array().shape
    (20, 50)
    """
    subject = _Subject(start, count, base, options)
    width = isqrt(subject.count - 1) + 1 if columns is None else integer("columns", columns, 1)
    width = min(width, subject.count)
    height = -(-subject.count // width)
    cells = np.full(height * width, np.nan)  # the end of the last row stays blank
    cells[: subject.count] = arrays.digit_array(*subject.window, **options)
    colours = colormaps["viridis"]
    if subject.base <= 20:
        distinct = colormaps["tab10" if subject.base <= 10 else "tab20"]
        colours = ListedColormap([distinct(digit) for digit in range(subject.base)])
    ax = charts.titled(ax, subject.title, (7, 1.2 + 4.8 * min(max(height / width, 0.35), 1)))
    image = ax.imshow(
        cells.reshape(height, width),
        cmap=colours,
        vmin=-0.5,
        vmax=subject.base - 0.5,
        interpolation="nearest",
        extent=(0.5, width + 0.5, height - 0.5, -0.5),
    )
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(ticker.MaxNLocator(6, integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(lambda row, _: f"{subject.start + round(row) * width:,}")
    ax.set(xlabel="place in the row", ylabel="position of the row's first digit")
    scale = ax.figure.colorbar(image, ax=ax, label="digit")
    if subject.symbols:
        scale.set_ticks(range(subject.base), labels=subject.symbols)
    return ax


def frequencies(
    start: Integer,
    count: Integer,
    base: Integer = 10,
    *,
    ax: Axes | None = None,
    **options: Unpack[DigitOptions],
) -> Axes:
    """Plot how often each digit occurs, over the band in which random digits would mostly lie.

    The band is two standard deviations to each side, so about one count in 20 lies outside it.

    Args:
        start, count, options: as for `pinth.digit_array`.
        base: 2 to 4,096.
        ax: the axes to draw on. By default a new figure is made.

    Raises:
        TypeError, ValueError, MemoryError: as `pinth.digits` does.

    >>> from matplotlib.figure import Figure
    >>> frequencies(1, 100, ax=Figure().subplots()).lines[0].get_ydata().tolist()
    [8, 8, 12, 11, 10, 8, 9, 8, 12, 14]
    """
    subject = _Subject(start, count, integer("base", base, 2, _MOST_COUNTS), options)
    counts = arrays.frequencies(*subject.window, **options)
    expected = subject.count / subject.base
    spread = 2 * sqrt(expected * (1 - 1 / subject.base))
    ax = charts.titled(ax, subject.title, (7, 4))
    size = 7 if subject.symbols else 3
    ax.plot(range(subject.base), counts, "o", markersize=size, label="count", zorder=3)
    ax.axhline(expected, color="gray", linewidth=1, label="expected")
    band = "95% of counts, for random digits"
    ax.axhspan(
        max(expected - spread, 0), expected + spread, color="gray", alpha=0.2, lw=0, label=band
    )
    if subject.symbols:
        ax.set_xticks(range(subject.base), subject.symbols)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(ticker.StrMethodFormatter(_WITH_COMMAS))
    ax.set(xlabel="digit", ylabel="occurrences")
    ax.margins(y=0.2)
    ax.legend(frameon=False, ncols=3, loc="upper center", fontsize="small")
    return ax
