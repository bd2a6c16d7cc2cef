"""Checks that each counter equals the position or count that it claims.

A counter may be the position of its row's first digit or its last, or the number of its row or
page. It may count from 0 or 1, and count the integer part or not. So each column of counters must
keep a fixed offset from one *measure* of its rows, and in the end that must be a natural offset.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, compress, count
from operator import not_, sub
from typing import NamedTuple

from pinth.checking.figures import FIGURE, MOST_LISTED, Listing, Skipped
from pinth.reading.claim import Claim

_LONGEST = 20  # figures in a counter
_NUMBER = re.compile(rf"\d{{1,3}}(?:,\d{{3}}){{1,5}}(?!\d)|\d{{1,{_LONGEST}}}")
# For `str.translate`, from each ASCII character that is no figure.
_BLANK_BUT_FIGURES = {code: " " for code in range(128) if not chr(code).isdigit()}
_ONLY_FIGURES_AND_LINES = {code: None for code in _BLANK_BUT_FIGURES if chr(code) != "\n"}
_ROWS = ""  # the kind of counters beside digits. Others are known by their wording


class _Measures(NamedTuple):
    """What a counter may follow. Each measure has one number for each of some rows."""

    before: Sequence[int]  # the digits after the point that come before the row
    before_whole: Sequence[int]  # the same, less the integer part in the row that has it
    through: Sequence[int]  # the digits after the point, up to the row's end
    since: Sequence[int]  # `through` at the previous counter of this kind: a page starts there
    ordinal: Sequence[int]  # the earlier rows that have a counter of this kind


@dataclass(slots=True)
class _Series:
    """The counters of one kind beside one run, which have kept their offsets so far."""

    columns: list[dict[str, int]]  # for each: its offset from each measure that it has followed
    first_values: list[int]
    lines: Listing = field(default_factory=Listing)

    def is_natural(self, claim: Claim) -> bool:
        whole = len(claim.whole or "0")
        starts = claim.start, 1  # an excerpt may count its own digits
        firsts = {start + more for start in starts for more in (-1, 0, whole)}
        lasts = {start - 1 + more for start in starts for more in (0, whole)}
        natural = {
            "before": firsts,
            "before_whole": firsts,
            "since": firsts,
            "through": lasts,
            "ordinal": {0, 1},
        }
        # Rows are numbered from 0 or 1, or in the OEIS from the length of the integer part.
        return all(
            any(offset in natural[name] for name, offset in column.items())
            or ("ordinal" in column and first in (0, 1, whole))
            for column, first in zip(self.columns, self.first_values, strict=True)
        )


def _numbers(text: str) -> list[int]:
    if text.isascii() and "," not in text:  # this is quicker than the pattern
        numbers = text.translate(_BLANK_BUT_FIGURES).split()
        if max(map(len, numbers), default=0) <= _LONGEST:
            return list(map(int, numbers))
    return [int(number.replace(",", "")) for number in _NUMBER.findall(text)]


def _with_figures(text: str) -> list[bool]:
    """Whether each line has one."""
    if text.isascii():  # this is quicker than the pattern
        return list(map(bool, text.translate(_ONLY_FIGURES_AND_LINES).split("\n")))
    return [bool(FIGURE.search(line)) for line in text.split("\n")]


def _offsets(
    values: list[int], measures: _Measures, earlier: dict[str, int] | None
) -> dict[str, int]:
    """Those that the values keep from the measures, as any `earlier` values have done."""
    kept = {}
    for name in _Measures._fields if earlier is None else earlier:
        offsets = set(map(sub, values, getattr(measures, name)))
        if len(offsets) == 1 and (earlier is None or earlier[name] in offsets):
            kept[name] = offsets.pop()
    return kept


class Counters:
    """Any line whose counters do not hold is added to `skipped`."""

    def __init__(self, skipped: Skipped) -> None:
        self._skipped = skipped
        self._series: dict[tuple[Claim, str, int], _Series] = {}
        self._ordinals: Counter[str] = Counter()
        self._last_counts: dict[tuple[Claim, str], int] = {}
        self._listed: set[Claim] = set()
        self._lines_kept = 0  # by all the series, in case they prove unnatural
        self._claim: Claim | None = None  # the last to get digits
        self._waiting: tuple[int, str] | None = None  # a line of counters without digits

    def between_digits(self, line: int, text: str) -> None:
        """It belongs with the digits that follow it, unless other counters or nothing follows."""
        if FIGURE.search(text):
            self._settle(self._claim)
            self._waiting = line, text.rstrip("\n")

    def digits_follow(self, claim: Claim) -> None:
        self._settle(claim)
        self._claim = claim

    def _settle(self, claim: Claim | None) -> None:
        if not self._waiting:
            return
        line, text = self._waiting
        self._waiting = None
        if claim and "\n" not in text:
            wording = re.sub(r"[\d,\s]", "", text) or " "
            self._check(claim, wording, [line], [text], [claim.count], [claim.count])
        else:
            self._skipped.add_text(line, text)

    def beside_digits(self, claim: Claim, before: int, line: int, beside: str, digits: str) -> None:
        """From `line` on, those lines have these digits. The claim had `before` before them."""
        counts = list(accumulate(map(len, digits.split("\n")), initial=before))
        margins = beside.split("\n")
        are_counted = _with_figures(beside)
        for row in compress(count(), map(not_, are_counted)):
            self._skipped.add_text(line + row, margins[row])
        self._check(
            claim,
            _ROWS,
            list(compress(count(line), are_counted)),
            list(compress(margins, are_counted)),
            list(compress(counts, are_counted)),
            list(compress(counts[1:], are_counted)),
        )

    def _check(
        self,
        claim: Claim,
        kind: str,
        lines: list[int],
        margins: list[str],
        before: list[int],
        through: list[int],
    ) -> None:
        """All the rows at once, or one by one if that fails."""
        before_whole = before.copy()
        if lines[0] == claim.first_line:
            before_whole[0] -= len(claim.whole or "")
        since = [self._last_counts.get((claim, kind), 0), *through[:-1]]
        ordinal = range(self._ordinals[kind], self._ordinals[kind] + len(lines))
        measures = _Measures(before, before_whole, through, since, ordinal)
        self._last_counts[claim, kind] = through[-1]
        self._ordinals[kind] += len(lines)
        if self._fit(claim, kind, lines, margins, measures):
            return
        for row, (line, margin) in enumerate(zip(lines, margins, strict=True)):
            one = _Measures(*(measure[row : row + 1] for measure in measures))
            if not self._fit(claim, kind, [line], [margin], one):
                self._skipped.figures.add(line, margin)

    def _fit(
        self, claim: Claim, kind: str, lines: list[int], margins: list[str], measures: _Measures
    ) -> bool:
        """Add the rows to their series, if all their counters keep its offsets."""
        numbers = _numbers("\n".join(margins))
        width, uneven = divmod(len(numbers), len(lines))
        if uneven:
            return False
        series = self._series.get((claim, kind, width))
        columns = [
            _offsets(numbers[column::width], measures, series.columns[column] if series else None)
            for column in range(width)
        ]
        if not all(columns):
            return False
        series = self._series.setdefault((claim, kind, width), _Series(columns, numbers[:width]))
        series.columns = columns
        kept = max(MOST_LISTED - self._lines_kept, not series.lines.total)
        for line, margin in zip(lines[:kept], margins, strict=False):
            series.lines.add(line, margin)
            self._lines_kept += 1
        series.lines.total += len(lines[kept:])
        return True

    def mark_listed(self, claim: Claim) -> None:
        """The claim's rows are already listed as skipped, with their counters."""
        self._listed.add(claim)

    def close(self, judged: Container[Claim]) -> None:
        """The runs now have their places. Only counters beside those that are judged can hold."""
        self._settle(self._claim)
        for (claim, kind, _), series in self._series.items():
            if claim in self._listed and kind == _ROWS:
                continue
            if claim not in judged or not series.is_natural(claim):
                self._skipped.figures.extend(series.lines)
