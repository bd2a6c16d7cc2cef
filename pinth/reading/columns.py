"""Weighs whether a column of numbers beside a table's digits is a counter, or more digits."""

import re
from itertools import pairwise

from pinth.errors import DigitFileError
from pinth.reading.known import MOST_SLIP, leading
from pinth.reading.table import Form, Table, digits_in
from pinth.reading.tokens import GAP, NUMBER, TO, bare, widest

# A number that only separators set off from the digits.
_GAP_BEFORE = re.compile(rf"(?<![\d.-])(?<!to )\d[\d,]*({GAP}+)$")
_GAP_AFTER = re.compile(rf"^({GAP}+){NUMBER}(?!{TO})")

# The bits against such a counter. The more it looks like a group of digits, the more it takes.
_AGAINST_APART = 2  # "51\t58209 74944", or "51 58209 74944"
_AGAINST_UNLIKE = 6  # "58209 74944 60"
_AGAINST_ALIKE = 11  # "58209 74944 10060"

_AGAINST_MISSTEP = 4  # for a row whose counter does not go up as foreseen
_FOR_EXCERPT = 1.5  # for a row whose counter goes up by more than its digits: 50, 100, 1000
_ODD_ONE_IN = 8  # one row in so many may be unusually short or long


def counter_beside(table: Table, before: bool) -> Form | None:
    """The table's form, if its number on that side of the digits is a counter. It may have none."""
    column = table.digits_column + (-1 if before else 1)
    if not 0 < column <= table.pattern.groups:
        return None
    margin = table.margins.lead if before else table.margins.tail
    gap = (_GAP_BEFORE if before else _GAP_AFTER).search(margin)
    form = Form(table.pattern, column, gap[1] if gap else "")
    if len(table.rows) > 1:
        return _Column(table, form, before).weighed()
    return _LoneCounter(table, form, margin).weighed()


class _Column:
    """Positions go up by their rows' digits or more, and other counters go up evenly."""

    def __init__(self, table: Table, form: Form, before: bool) -> None:
        self._table = table
        self._form = form
        self._before = before
        self._cells = [bare(row[form.column]) for row in table.rows]
        self._first_row = table.rows[0]["digits"]
        self._steps = [int(later) - int(earlier) for earlier, later in pairwise(self._cells)]
        # By how much each step exceeds the digits of the row above it, or else of the row below.
        self._excesses = [
            min(step - above, step - below, key=abs)
            for step, (above, below) in zip(self._steps, pairwise(table.sizes), strict=True)
        ]
        widest_group = widest(f"{self._first_row} {table.rows[1]['digits']}")
        self._is_narrow = max(map(len, self._cells[:3])) < widest_group

    def weighed(self) -> Form:
        form = self._form
        if form.gap and self._is_often_missing():
            return form
        step = self._steps[0]
        as_positions = self._evidence_of_positions()
        as_even = self._evidence_of_even_steps()
        rises = min(self._excesses) >= -MOST_SLIP and min(self._steps) > MOST_SLIP
        if as_positions <= 0 and self._is_narrow and rises:
            as_positions = _FOR_EXCERPT * len(self._steps)
            as_even = 0
            step = 0
        best = max(as_positions, as_even)
        evidence = best - self._bits_against() if best > 0 else 0
        return form._replace(
            placing=evidence if as_positions > 0 else 0, step=step, evidence=evidence
        )

    def _is_often_missing(self) -> bool:
        """Whether too many lines lack the counter, or lack digits beside it."""
        sizes = self._table.sizes
        odd_ones = len(sizes) // _ODD_ONE_IN
        longest = sorted(sizes[:-1])[-1 - odd_ones]
        shortest = sorted(sizes)[odd_ones]
        return longest > len(self._first_row) + MOST_SLIP or not (self._before or shortest)

    def _bits_in_a_cell(self) -> float:
        """A step that is foreseen gives so many."""
        is_binary = not re.search("[2-9]", "".join(self._cells) + self._first_row)
        return len(self._cells[1]) * (1 if is_binary else 3.3)

    def _evidence_of_positions(self) -> float:
        bits = self._bits_in_a_cell()
        allowed = min(self._steps[0] / 3, MOST_SLIP + 1)
        rows = zip(self._excesses, self._table.sizes[1:], strict=True)
        misses = (abs(excess) for excess, size in rows if size)
        return sum(bits - miss if miss < allowed else -_AGAINST_MISSTEP for miss in misses)

    def _evidence_of_even_steps(self) -> float:
        bits = self._bits_in_a_cell()
        first = self._steps[0]
        total = sum(bits if step == first >= 0 else -_AGAINST_MISSTEP for step in self._steps)
        return total - bits if first > 1 else total  # only a step of 1 or 0 is foreseen at once

    def _bits_against(self) -> float:
        gap = self._form.gap
        if not gap:
            return 0
        digits = self._first_row
        is_apart = gap not in digits and (gap == "\t" or " " in digits)
        is_wide = gap in digits and len(self._cells[1]) > widest(digits)
        if is_apart or (self._is_narrow and self._before):
            by_looks = _AGAINST_APART
        else:
            by_looks = _AGAINST_UNLIKE if self._is_narrow or is_wide else _AGAINST_ALIKE
        # The constant's first digits outweigh its looks.
        return by_looks + self._table.opening(self._form.column).bits - self._table.opening().bits


class _LoneCounter:
    """One counter has nothing to count on from. So its mark must be no stray one among digits."""

    def __init__(self, table: Table, form: Form, margin: str) -> None:
        self._table = table
        self._form = form
        self._margin = margin
        (self._row,) = table.rows
        self._opening = table.opening()
        self._cell = bare(self._row[form.column])
        whole = self._opening.point if self._opening.known else 0
        self._size = len(digits_in(self._row["digits"])) - whole
        self._is_last = margin == table.margins.tail
        self._is_second = form.column > 2  # the row has another counter before its digits

    def weighed(self) -> Form:
        form = self._form
        block = self._table.block
        is_only_line = len(block.lines) == 1 and not block.within
        has_one_tab = form.gap == "\t" and self._row[0].count("\t") == 1
        if is_only_line and has_one_tab and self._is_expected():
            cause = f"two readings: {self._cell!r} may be a counter, or digits"
            raise DigitFileError(cause, block.line)
        is_padded = (
            self._opening.known and not self._is_last and re.fullmatch("000+[01]", self._cell)
        )
        is_marked = self._has_plain_mark() or self._has_likely_mark()
        if is_padded or (is_marked and not form.gap and self._size > len(self._cell)):
            return form._replace(placing=1, evidence=len(self._cell) / 99)  # the longer one wins
        return form

    def _is_expected(self) -> bool:
        """Whether it is the position that the row would have anyway. It may count the units."""
        start = int(bare(self._row[1])) if self._is_second else self._table.block.hints.start or 1
        if self._is_last:
            return abs(int(self._cell) - (start + self._size - 1)) <= 1
        return int(self._cell) in (start - 1, start)

    def _has_plain_mark(self) -> bool:
        """Whether it is in brackets, or starts the row's range, or has a spaced colon or bar."""
        lead = self._table.margins.lead
        is_a_group = lead.endswith(":") or len(lead) == widest(self._row["digits"]) + 1
        if self._is_second and is_a_group:
            return False
        marks = [r"[(\[{<].+[)\]}>]", rf"{TO}{int(self._cell) + self._size - 1}\b"]
        if not self._mark_may_be_a_digit():
            marks.append(r"\s[:|]\s")
        return any(re.search(mark, self._margin) for mark in marks)

    def _mark_may_be_a_digit(self) -> bool:
        """It may in "1 4 1 : 9", where each digit stands alone and the counter is the next."""
        _, fraction = leading(self._table.block.hints.constant, self._opening.base)
        next_but_one = fraction[self._size + 1 : self._size + 2] if self._opening.known else ""
        are_single = widest(self._row["digits"] + self._margin) == 1
        return self._is_last and are_single and next_but_one in self._cell

    def _has_likely_mark(self) -> bool:
        """Whether it has a colon or a bar, and a value that a position is likely to have."""
        block = self._table.block
        if block.within or not re.search("[:|]", self._margin):
            return False
        if self._is_expected():
            return True
        if self._is_second or block.hints.start or self._table.opening(self._form.column).known:
            return False
        return bool(re.search(r"\d ?[:|]\s", self._margin)) or self._cell[-1] in "01"
