"""Follows the rows of a table whose form is known, and finds the digits in each."""

import re
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.claim import SEPARATORS, Anchor
from pinth.reading.endings import SLIPPED
from pinth.reading.interface import Hints, Span
from pinth.reading.table import Form
from pinth.reading.tokens import bare, widest
from pinth.support.wording import option

_SAME_FIGURE = bytes.maketrans(b"123456789", b"000000000")
_MOST_SHAPES = 200
_NEAR_STEP = 1000  # a counter that looks like digits may skip so many, and a few rows
_FAR_STEP = 10**7  # it takes long to check digits this far on, if their counter is none


def _unquoted(line: str) -> str:
    """The line with blanks for the quotes around its fields, unless it is JSON."""
    return line.replace('"', " ") if '"' in line and not re.search(r'\w":', line) else line


def tidy(line: str) -> str:
    """The line without quotes, and with single spaces. Forms are of such lines."""
    line = _unquoted(line)
    if "  " in line:
        line = re.sub("  +", " ", line)
    return line.strip(" ")


def _untidied(line: str, tidied: str, lo: int, hi: int) -> Span:
    """Where a span of the tidied line is in the line itself. It starts and ends with no space."""
    if lo >= hi:
        return 0, 0
    line = _unquoted(line)
    if (shift := line.find(tidied)) >= 0:
        return lo + shift, hi + shift
    places = [at for at, character in enumerate(line) if character != " "]
    first = lo - tidied.count(" ", 0, lo)
    last = hi - 1 - tidied.count(" ", 0, hi)
    return places[first], places[last] + 1


class _Row(NamedTuple):
    """Where its parts are in a line."""

    digits: slice
    counter: slice | None
    has_lead: bool


class Rows(NamedTuple):
    """Rows that count on from each other."""

    end: int
    fields: list[Span]  # of each one's digits
    view: str  # their text, with blanks for their margins
    anchor: Anchor | None


class RowReader:
    def __init__(self, form: Form, hints: Hints) -> None:
        self.form = form
        self._hints = hints
        self._counter = -1  # of the last row that had one
        # Lines that differ only in the values of their figures have their parts in the same places.
        self._by_shape: dict[bytes, _Row] = {}

    def _parsed(self, line: str) -> _Row | None:
        shape = line.encode("ascii", "replace").translate(_SAME_FIGURE)
        if known := self._by_shape.get(shape):
            return known
        tidied = tidy(line)
        found = self.form.pattern and self.form.pattern.fullmatch(tidied)
        if not found:
            return None
        field = found["digits"]
        lo = found.end("digits") - len(field.lstrip(SEPARATORS))
        hi = found.start("digits") + len(field.rstrip(SEPARATORS))
        counter = None
        if self.form.column:
            counter = slice(*_untidied(line, tidied, *found.span(self.form.column)))
        # A remark that could be a spoilt group stays with the digits, to be judged with them.
        is_doubtful = bool(SLIPPED.match(tidied, found.end("digits")))
        digits = slice(*_untidied(line, tidied, lo, len(tidied) if is_doubtful else hi))
        row = _Row(digits, counter, found.start("digits") > 0)
        if "." not in field and len(self._by_shape) < _MOST_SHAPES:  # a value's figures matter
            self._by_shape[shape] = row
        return row

    def rows(self, text: str, at: int, stop: int, line: int, within: bool) -> Rows | None:
        """Those from `at` on, up to one that does not just count on.

        Unless they are `within` a block of digits, the first must count on too. Raises
        DigitFileError if its counter may be digits.
        """
        end = text.find("\n", at, stop)
        first = text[at:end]
        row = self._parsed(first) if self.form.pattern and end >= 0 else None
        if not row:
            return None
        anchor = None
        if row.counter:
            value = int(first[row.counter].replace(",", ""))
            if not (within or 0 < value - self._counter <= self.form.step):
                return None
            anchor = self._anchor(first, row, line)
            self._counter = value
        elif not (within or row.has_lead):
            return None
        fields = [(at + row.digits.start, at + row.digits.stop)]
        end = self._follow(text, end + 1, stop, fields)
        return Rows(end, fields, _without_margins(text, at, end, fields), anchor)

    def _follow(self, text: str, at: int, stop: int, fields: list[Span]) -> int:
        """Add the fields of the later rows, and return where those end."""
        first_has_digits = fields[0][0] < fields[0][1]
        step = self.form.step
        while (end := text.find("\n", at, stop)) >= 0:
            line = text[at:end]
            if row := self._parsed(line):
                digits, counter, _ = row
                if counter:
                    counts_on = int(line[counter].replace(",", "")) == self._counter + step
                    if not (counts_on and digits.stop and first_has_digits):
                        break
                    self._counter += step
                fields.append((at + digits.start, at + digits.stop))
            elif tidy(line):
                break
            else:
                fields.append((at, at))
            at = end + 1
        return at

    def _anchor(self, text: str, row: _Row, line: int) -> Anchor | None:
        """Digits that were taken for a counter would be lost, or take hours to call wrong."""
        form = self.form
        cell = text[row.counter or slice(0)]
        digits = text[row.digits]
        value = int(bare(cell))
        size = len(bare(digits.split(".")[-1]))
        looks_like_a_group = form.gap and len(cell) >= widest(digits) > 0 and self._counter >= 0
        counts_on = 0 <= value - self._counter <= _NEAR_STEP + 4 * form.step
        if not counts_on and (looks_like_a_group or tidy(text) == f":{cell}"):
            raise DigitFileError(f"two readings: counter {cell!r} does not count on", line)
        if form.placing and self._is_doubtfully_far(cell, size):
            is_first = self._counter < 0
            advice = f"give that as {option('start')}" if is_first else "write that with commas"
            cause = f"two readings: {cell!r} may be digits, or a position; {advice}"
            raise DigitFileError(cause, line)
        return Anchor(value, size) if form.placing and self._hints.start is None else None

    def _is_doubtfully_far(self, cell: str, size: int) -> bool:
        """Whether it leaps far, with no commas, no round value and no other rows to bear it out."""
        if not cell.isdigit():
            return False
        value = int(cell)
        if value - max(self._counter, self._hints.start or 0) <= _FAR_STEP:
            return False
        is_round = (value + size + 1) % 10 ** (len(cell) - 3) <= 2 * size + 2
        has_few_rows = self.form.placing < 2
        leaves_its_count = self.form.step and self._counter >= 0
        may_be_bits = max(cell) == "1"
        return not is_round and bool(has_few_rows or leaves_its_count or may_be_bits)


def _without_margins(text: str, at: int, end: int, fields: list[Span]) -> str:
    """Each line of the text has one field. All else on it becomes blank, and so do quotes."""
    lines = []
    for (lo, hi), line in zip(fields, text[at : end - 1].split("\n"), strict=True):
        lines.append(text[lo:hi].rjust(hi - at).ljust(len(line)))
        at += len(line) + 1
    return "\n".join(lines).replace('"', " ") + "\n"
