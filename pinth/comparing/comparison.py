"""What `compare` returns: rows, a table and a plot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pinth.comparing import growth
from pinth.support import display
from pinth.support.wording import abridged, printable, time_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LISTED = 10  # notes under the table


@dataclass(frozen=True, repr=False)
class Comparison:
    """Times and digits for each method at each position. False if any digits differ.

    Each of the `rows` is a dict with these keys, so `pandas.DataFrame(rows)` takes them:

        method, position: what was run.
        seconds: the median of `runs`, which has the time of each repeat.
        digits: what it gave.
        agrees: whether those are the digits that pinth has certified.
        skipped: None, or why it did not run. `seconds`, `digits` and `agrees` are then None.
    """

    rows: list[dict[str, Any]] = field(hash=False)
    expected: dict[int, str] = field(hash=False)  # the certified digits at each position that ran
    base: int
    constant: str

    @property
    def ok(self) -> bool:
        return all(row["agrees"] is not False for row in self.rows)

    def __bool__(self) -> bool:
        return self.ok

    def _by_method(self) -> dict[str, list[dict[str, Any]]]:
        methods: dict[str, list[dict[str, Any]]] = {}
        for row in self.rows:
            methods.setdefault(row["method"], []).append(row)
        return methods

    def _timed(self) -> dict[str, list[dict[str, Any]]]:
        methods = self._by_method().items()
        return {method: [row for row in rows if row["runs"]] for method, rows in methods}

    @property
    def exponents(self) -> dict[str, float]:
        """k for each method whose time grows as position**k, where k is good to about 0.15."""
        found = {
            method: growth.exponent(
                [row["position"] for row in rows], [row["runs"] for row in rows]
            )
            for method, rows in self._timed().items()
        }
        return {method: exponent for method, exponent in found.items() if exponent is not None}

    def _headline(self) -> str:
        subject = f"{self.constant} in base {self.base}"
        if not self.expected:
            return f"Nothing was run for {subject}."
        return f"Times for {subject}. " + ("All the digits agree." if self.ok else "Digits differ.")

    def _cells(self) -> list[list[str]]:
        def cell(row: Mapping[str, Any]) -> str:
            if row["skipped"]:
                return "skipped"
            return time_text(row["seconds"]) + ("" if row["agrees"] else ", wrong")

        methods = self._by_method()
        positions = [f"{row['position']:,}" for row in next(iter(methods.values()))]
        lines = [[printable(method), *map(cell, rows)] for method, rows in methods.items()]
        return [["position", *positions], *lines]

    def _notes(self) -> list[str]:
        """Each wrong result, and then the first skip of each method."""
        notes = [
            f"{row['method']} gave {abridged(row['digits'])} at position {row['position']:,}, "
            f"where the digits are {abridged(self.expected[row['position']])}."
            for row in self.rows
            if row["agrees"] is False
        ][:_LISTED]
        for method, rows in self._by_method().items():
            if first := next((row for row in rows if row["skipped"]), None):
                notes.append(f"{method} is skipped at {first['position']:,}: {first['skipped']}.")
        return [printable(note) for note in notes]

    def __repr__(self) -> str:
        cells = self._cells()
        name, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
        lines = (
            "  ".join([first.ljust(name), *map(str.rjust, rest, widths)]) for first, *rest in cells
        )
        return "\n".join([self._headline(), *lines, *self._notes()])

    def _repr_html_(self) -> str:
        headings, *lines = self._cells()
        notes = map(display.faint if self.ok else str, self._notes())
        return display.card(self._headline(), display.table(lines, headings), *notes)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot time against position, on those axes or a new figure. It needs `matplotlib`.

        A band spans the repeats. A label has an exponent only where `exponents` has one.
        """
        from pinth import charts

        title = f"Digits of {self.constant} in base {self.base}"
        ax = charts.logarithmic(ax, title, "position n", "seconds")
        self.draw(ax)
        charts.legend_beside(ax)
        return ax

    def draw(self, ax: Axes, remark: str = "") -> None:
        """Add only the lines to the axes. `remark` follows each method's name."""
        from pinth import charts

        exponents = self.exponents
        for method, rows in self._timed().items():
            label = charts.as_text(method) + remark
            label += f", $n^{{{exponents[method]:.1f}}}$" if method in exponents else ""
            label += "" if all(row["agrees"] for row in rows) else ", wrong"
            positions = [row["position"] for row in rows]
            line = charts.draw(ax, method, positions, (row["seconds"] for row in rows), label)
            fastest = [min(row["runs"]) for row in rows]
            slowest = [max(row["runs"]) for row in rows]
            ax.fill_between(positions, fastest, slowest, color=line.get_color(), alpha=0.2, lw=0)
