"""Follows the rows of a table whose form is known, and finds the digits in each."""

import re
from itertools import accumulate
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.claim import SEPARATORS, Anchor
from pinth.reading.endings import SLIPPED, figures_past_a_word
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


def _has_doubtful_remark(row: re.Match[str]) -> bool:
    """Whether it could be a spoilt group, or a stray word with more digits after it."""
    end = row.end("digits")
    if SLIPPED.match(row.string, end):
        return True
    has_counter_after = row.re.groups > row.re.groupindex["digits"]
    return not has_counter_after and bool(figures_past_a_word(row.string, end, 16, 0))


def _shape(text: str) -> bytes:
    """Lines of one shape differ only in their figures, and have their parts in the same places."""
    return text.encode("ascii", "replace").translate(_SAME_FIGURE)


class _Row(NamedTuple):
    """Where its parts are in a line."""

    digits: Span = 0, 0
    counter: Span | None = None
    has_lead: bool = False
    by_shape: bool = False  # any line of its shape is such a row


class _Gathered:
    """The rows so far, which end at `end`."""

    def __init__(self, text: str, end: int) -> None:
        self._text = text
        self.end = end
        self.fields: list[Span] = []
        self.views: list[str] = []

    def parts(self, span: Span, size: int, count: int) -> list[str]:
        """That span of each of the next `count` lines, which all have `size` characters."""
        lo, hi = span
        text = self._text
        return [text[at + lo : at + hi] for at in range(self.end, self.end + count * size, size)]

    def add(self, row: _Row, size: int, count: int) -> None:
        lo, hi = row.digits
        lead = " " * lo
        tail = " " * (size - 1 - hi) + "\n"
        self.views.append(lead + (tail + lead).join(self.parts(row.digits, size, count)) + tail)
        end = self.end + count * size
        starts = range(self.end + lo, end + lo, size)
        self.fields += zip(starts, range(self.end + hi, end + hi, size), strict=True)
        self.end = end


class Rows(NamedTuple):
    """Rows that count on from each other."""

    fields: list[Span]  # of each one's digits
    view: str  # their text, with blanks for their margins
    anchor: Anchor | None


class RowReader:
    def __init__(self, form: Form, hints: Hints) -> None:
        self.form = form
        self._hints = hints
        self._counter = -1  # of the last row that had one
        self._by_shape: dict[bytes, _Row] = {}

    def _parsed(self, line: str) -> _Row | None:
        shape = _shape(line)
        if known := self._by_shape.get(shape):
            return known
        tidied = tidy(line)
        found = self.form.pattern and self.form.pattern.fullmatch(tidied)
        if not found:
            return None
        field = found["digits"]
        lo = found.end("digits") - len(field.lstrip(SEPARATORS))
        hi = found.start("digits") + len(field.rstrip(SEPARATORS))
        if _has_doubtful_remark(found):
            hi = len(tidied)  # it stays with the digits, to be judged with them
        column = self.form.column
        row = _Row(
            digits=_untidied(line, tidied, lo, hi),
            counter=_untidied(line, tidied, *found.span(column)) if column else None,
            has_lead=found.start("digits") > 0,
            by_shape="." not in field,  # the figures of a value matter
        )
        if row.by_shape and len(self._by_shape) < _MOST_SHAPES:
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
            cell = first[slice(*row.counter)]
            if not (within or 0 < int(bare(cell)) - self._counter <= self.form.step):
                return None
            anchor = self._anchor(first, cell, first[slice(*row.digits)], line)
            self._counter = int(bare(cell))
        elif not (within or row.has_lead):
            return None
        gathered = _Gathered(text, at)
        gathered.add(row, len(first) + 1, 1)
        self._follow(text, stop, gathered)
        view = "".join(gathered.views).replace('"', " ")
        return Rows(gathered.fields, view, anchor)

    def _follow(self, text: str, stop: int, gathered: _Gathered) -> None:
        """Add the later rows. Those of one shape go by in batches, which double while they hold."""
        batch = 1
        while end := text.find("\n", gathered.end, stop) + 1:
            line = text[gathered.end : end]
            row = self._parsed(line[:-1]) or (None if tidy(line[:-1]) else _Row())
            if not row:
                return
            ahead = text[gathered.end : min(gathered.end + batch * len(line), stop)]
            count = batch if row.by_shape and _shape(ahead) == _shape(line) * batch else 1
            if self._counts_on(row, gathered, len(line), count):
                gathered.add(row, len(line), count)
                batch = 2 * count
            elif count > 1:
                batch = 1
            else:
                return

    def _counts_on(self, row: _Row, gathered: _Gathered, size: int, count: int) -> bool:
        """Whether the next rows do. A counter without digits stands alone, for the lines below."""
        if not row.counter:
            return True
        first_lo, first_hi = gathered.fields[0]
        if row.digits == (0, 0) or first_lo == first_hi:
            return False
        cells = gathered.parts(row.counter, size, count)
        if "," in cells[0]:
            cells = [cell.replace(",", "") for cell in cells]
        due = list(accumulate([self.form.step] * count, initial=self._counter))
        if list(map(int, cells)) != due[1:]:
            return False
        self._counter = due[-1]
        return True

    def _anchor(self, text: str, cell: str, digits: str, line: int) -> Anchor | None:
        """Digits that were taken for a counter would be lost, or take hours to call wrong."""
        form = self.form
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
