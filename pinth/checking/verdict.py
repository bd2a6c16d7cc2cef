"""What a verification found, and how it is told."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import log2

from pinth.support import display
from pinth.support.wording import printable

CONTEXT = 8  # true digits past a claim's end, to tell a rounding or a slip
SHOWN = 20
_EVIDENCE = 48  # bits that must match after a slip, where the claim has that many left
_LONGEST_SLIP = 200

_DIAGNOSES = {
    "rounded": "The only fault is the ending: it is correctly rounded, where digits are truncated.",
    "dropped": "A digit seems to be missing (dropped) there: those after it come one place early.",
    "doubled": "A digit seems to be doubled there: those after it come one place late.",
    "inserted": "An extra digit seems to be inserted there: those after it come one place late.",
    "gap": "Several digits seem to be missing there: those after them come early.",
    "unplaced": "If these digits do not begin at the point, give their position as start.",
}


@dataclass(frozen=True)
class Verification:
    """The verdict on some digits. False if any is wrong.

    `count` digits after the point were checked, from position `start` on. The file has
    `read_count` from `read_start` on, which is more only for the method "spot". `first_wrong` is 0
    if the integer part is wrong. `found` and `expected` are digits from there on.
    """

    ok: bool
    base: int
    start: int
    count: int
    first_wrong: int | None
    line: int | None
    found: str
    expected: str
    diagnosis: str | None  # "rounded", "dropped", "doubled", "inserted", "gap" or "unplaced"
    method: str
    constant: str
    read_start: int
    read_count: int
    text_lines: tuple[tuple[int, int], ...]  # the first and last of each run of lines of prose
    name: str | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.ok

    def _sentences(self) -> list[str]:
        def span(start: int, count: int) -> str:
            return f"positions {start:,} to {start + count - 1:,}"

        partial = self.count < self.read_count
        if self.ok:
            headline = f"{'The last' if partial else 'All'} {self.count:,} digits are right."
        else:
            where = f" (line {self.line})" if self.line else ""
            which = "first wrong digit of those checked" if partial else "first wrong digit"
            headline = f"Wrong: the {which} is at position {self.first_wrong:,}{where}."
        read = f"Read {self.read_count:,} digits of {self.constant} in base {self.base}"
        sentences = [
            headline if self.name is None else f"{printable(self.name)}: {headline}",
            _DIAGNOSES.get(self.diagnosis or "", ""),
            f"{read}, {span(self.read_start, self.read_count)}.",
            f"Checked {'only ' * partial}{span(self.start, self.count)}, by {self.method}."
            + " The digits before those were not checked." * partial,
        ]
        if self.text_lines:
            runs = (
                f"{first}" if first == last else f"{first} to {last}"
                for first, last in self.text_lines
            )
            sentences.append(f"Lines taken as text: {', '.join(runs)}.")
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


def diagnose(claimed: str, true: str, at: int, base: int) -> str | None:
    """What kind of fault starts at index `at`. `true` goes on for CONTEXT more digits."""
    count = len(claimed)
    highest = "0123456789abcdefghijklmnopqrstuvwxyz"[base - 1]
    if (
        int(claimed[at], base) == int(true[at], base) + 1
        and claimed.count("0", at + 1) == true.count(highest, at + 1, count) == count - at - 1
        and 2 * int(true[count:], base) >= base ** (len(true) - count)
    ):
        return "rounded"

    def resumes(ours: int, theirs: int, least_bits: int) -> bool:
        length = min(int(_EVIDENCE / log2(base)), count - ours, len(true) - theirs)
        same = claimed[ours : ours + length] == true[theirs : theirs + length]
        return same and length * log2(base) >= least_bits

    if resumes(at, at + 1, 9):
        return "dropped"
    if resumes(at + 1, at, 9):
        return "doubled" if at and claimed[at] == claimed[at - 1] else "inserted"
    if any(resumes(at, at + gap, 30) for gap in range(2, _LONGEST_SLIP)):
        return "gap"
    return None
