"""What every plot shares: its axes, and the look of each method. It needs `matplotlib`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from pinth.planning.request import EXPANDERS, METHODS
from pinth.support.wording import missing_package, printable

try:
    from matplotlib.lines import Line2D
except ImportError as cause:
    raise missing_package("a plot", "matplotlib") from cause

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osv^D*<>PXh"  # 11 against the 10 colours, so 110 methods look different


def as_text(text: str) -> str:
    """matplotlib would read what lies between two dollar signs as a formula."""
    return printable(text).replace("$", r"\$")


def titled(ax: Axes | None, title: str, size: tuple[float, float] = (7.5, 4.5)) -> Axes:
    """Those axes, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.set_title(as_text(title))
    return ax


def logarithmic(ax: Axes | None, title: str, x: str, y: str) -> Axes:
    ax = titled(ax, title)
    ax.set(xlabel=x, ylabel=y, xscale="log", yscale="log")
    ax.grid(alpha=0.25)
    return ax


def draw(ax: Axes, method: str, xs: Iterable[float], ys: Iterable[float], label: str) -> Line2D:
    """The next line on the axes. A full expansion is dashed, and a caller's function dotted."""
    index = len(ax.lines)
    style = "--" if method in EXPANDERS else "-" if method in (*METHODS, "auto") else ":"
    # Not as a format string, in which matplotlib 3.7 reads only one digit of a colour's number.
    (line,) = ax.plot(
        list(xs),
        list(ys),
        color=f"C{index}",
        marker=_MARKERS[index % len(_MARKERS)],
        markersize=4,
        linestyle=style,
        label=label,
    )
    return line


def legend_beside(ax: Axes) -> None:
    labels = [str(line.get_label()) for line in ax.lines]
    ax.legend(
        ax.lines, labels, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
