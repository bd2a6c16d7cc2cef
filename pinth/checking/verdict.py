"""What a verification found, and how it is told."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pinth.support import display
from pinth.support.wording import option, printable, setting

_LISTED = 10  # runs, or lines that are not checked
_QUOTED = 60  # characters of such a line

_DIAGNOSES = {
    "rounded": "The only fault is the ending: it is correctly rounded, where digits are truncated.",
    "dropped": "A digit seems to be missing (dropped) there: those after it come one place early.",
    "doubled": "A digit seems to be doubled there: those after it come one place late.",
    "inserted": "An extra digit seems to be inserted there: those after it come one place late.",
    "gap": "Several digits seem to be missing there: those after them come early.",
    "unplaced": "If these digits do not begin at the point, give their position as {start}.",
}


class Finding(NamedTuple):
    """What the true digits say of one run. Most fields are those of a `Verification`."""

    base: int
    start: int
    count: int  # type: ignore[assignment]
    method: str
    constant: str
    read_start: int
    read_count: int
    covered: int  # of the run's digits, so many are the constant's
    first_wrong: int | None = None
    line: int | None = None
    found: str = ""
    expected: str = ""
    diagnosis: str | None = None
    wrong_count: int | None = 0
    other_constant: str | None = None

    @property
    def ok(self) -> bool:
        return self.first_wrong is None

    def fields(self) -> dict[str, Any]:
        fields = self._asdict() | {"ok": self.ok}
        del fields["covered"]
        return fields


@dataclass(frozen=True)
class Verification:
    """The verdict on some digits. False if any is wrong.

    `count` digits after the point were checked, from position `start` on. The file has
    `read_count` from `read_start` on, which is more only for the method "spot". `first_wrong` is 0
    if the integer part is wrong. `found` and `expected` are digits from there on.

    Where a text has several `runs`, the counts are their totals, and the fault is that of the first
    one that is wrong.

    `skipped` has each part of a line with a figure that was not checked: its line and its text.
    The list ends after 1,000 entries, and `skipped_count` counts them all.
    """

    ok: bool
    base: int
    start: int
    count: int
    first_wrong: int | None
    line: int | None
    found: str
    expected: str
    diagnosis: str | None  # "another constant", or a key of _DIAGNOSES
    method: str
    constant: str
    read_start: int
    read_count: int
    text_lines: tuple[tuple[int, int], ...]  # the first and last of each run of lines of prose
    name: str | None = field(default=None, compare=False)
    wrong_count: int | None = None  # None where a slip has shifted the rest
    runs: tuple[Verification, ...] = ()  # empty where there is only one
    first_line: int | None = None
    other_constant: str | None = None  # that the digits are of
    unchecked: tuple[tuple[int, str], ...] = ()  # each other long number: its line, and what it is
    skipped: tuple[tuple[int, str], ...] = field(default=(), compare=False)
    skipped_count: int = field(default=0, compare=False)

    def __bool__(self) -> bool:
        return self.ok

    @property
    def complete(self) -> bool:
        """Whether every figure of the text was checked, as a digit or as a counter."""
        return not (self.skipped_count or self.unchecked) and self.count == self.read_count

    def _headline(self) -> str:
        partial = self.count < self.read_count
        if self.ok:
            runs = f", in {len(self.runs):,} runs" if self.runs else ""
            right = f"{self.count:,} digits are right{runs}"
            if partial:
                return f"The last {right}."
            return f"All {right}." if self.complete else f"{right}. Other figures were not checked."
        where = f" (line {self.line})" if self.line else ""
        which = "first wrong digit of those checked" if partial else "first wrong digit"
        return f"Wrong: the {which} is at position {self.first_wrong:,}{where}."

    def _fault(self) -> str:
        if self.other_constant:
            option_text = setting("constant", self.other_constant)
            return f"These are digits of {self.other_constant}: give {option_text}."
        if self.diagnosis or not self.wrong_count:
            return _DIAGNOSES.get(self.diagnosis or "", "").format(start=option("start"))
        if self.wrong_count == 1:
            return "It is the only wrong one."
        rest = self.start + self.count - (self.first_wrong or 0)
        lost = not self.runs and rest > 10 and self.wrong_count > 0.75 * rest * (1 - 1 / self.base)
        return f"{self.wrong_count:,} are wrong" + (
            ": from there on, only chance makes one right." if lost else "."
        )

    def _coverage(self) -> list[str]:
        def span(start: int, count: int) -> str:
            return f"positions {start:,} to {start + count - 1:,}"

        partial = self.count < self.read_count
        if not self.runs:
            read = f"Read {self.read_count:,} digits of {self.constant} in base {self.base}"
            return [
                f"{read}, {span(self.read_start, self.read_count)}.",
                f"Checked {'only ' * partial}{span(self.start, self.count)}, by {self.method}."
                + " The digits before those were not checked." * partial,
            ]
        listed = [
            f"  line {run.first_line}: base {run.base}, {span(run.start, run.count)}, "
            + ("right" if run else f"wrong at {run.first_wrong:,}")
            for run in sorted(self.runs, key=bool)[:_LISTED]
        ]
        return [
            f"Read {self.read_count:,} digits of {self.constant} in {len(self.runs):,} runs, and "
            f"checked {'only the ends of ' * partial}them, by {self.method}.",
            *listed,
            *[f"  and {len(self.runs) - _LISTED:,} more"] * (len(self.runs) > _LISTED),
        ]

    def _skipped(self) -> list[str]:
        if not self.skipped:
            return []
        lines = ["Not checked:"]
        for line, text in self.skipped[:_LISTED]:
            quoted = text if len(text) <= _QUOTED else f"{text[:_QUOTED]}..."
            lines.append(f"  line {line}: {printable(quoted)}")
        if self.skipped_count > _LISTED:
            lines.append(
                f"  and {self.skipped_count - _LISTED:,} more, {self.skipped_count:,} in all"
            )
        return lines

    def _sentences(self) -> list[str]:
        name = "" if self.name is None else f"{printable(self.name)}: "
        sentences = [name + self._headline(), self._fault(), *self._coverage(), *self._skipped()]
        if unchecked := list(dict.fromkeys(self.unchecked)):
            named = ", ".join(f"line {line} ({what})" for line, what in unchecked[:_LISTED])
            more = f", and {len(unchecked) - _LISTED:,} more" * (len(unchecked) > _LISTED)
            sentences.append(f"Long numbers that were not checked: {named}{more}.")
        if self.text_lines:
            runs = (
                f"{first}" if first == last else f"{first} to {last}"
                for first, last in self.text_lines[:_LISTED]
            )
            end = "..." if self.text_lines[_LISTED:] else "."
            sentences.append(f"Lines taken as text: {', '.join(runs)}{end}")
        return sentences

    def __str__(self) -> str:
        headline, *rest = self._sentences()
        digits = [] if self.ok else [f"  found     {self.found}", f"  expected  {self.expected}"]
        return "\n".join(filter(None, [headline, *digits, *rest]))

    def _repr_html_(self) -> str:
        headline, *rest = self._sentences()
        if self.first_wrong is None:
            return display.card(headline, *rest)
        pairs = zip(self.found, self.expected, strict=False)
        wrong = {at for at, (a, b) in enumerate(pairs, self.first_wrong) if a != b}
        found = display.grouped(self.found, self.first_wrong, wrong)
        rows = [("found", found), ("expected", display.grouped(self.expected, self.first_wrong))]
        return display.card(headline, display.table(rows), *rest)
