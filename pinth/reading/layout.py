"""Takes the layout off a text: the columns of its tables, and the furniture between its pages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.archives import BLOCK
from pinth.reading.claim import Anchor, Hints
from pinth.reading.columns import (
    NUMBER,
    REMARK,
    TO,
    WEAK,
    Column,
    columns_of,
    inward,
    refuse_if_far,
    without,
)
from pinth.reading.opening import AHEAD, begins
from pinth.reading.text import Cursor
from pinth.reading.tokens import SEPARATORS, WORD, bare, is_prose, tokens_for, widest

TEXT, ROWS, FURNITURE = "text", "rows", "furniture"

_AHEAD, _SURVEYED = 1 << 14, 300  # characters and lines that a layout is inferred from
# No table starts at a line without a figure, or at a value that has another below it.
_FREE = re.compile(r"(?:(?:[^\d\n]*|[^\n.]{0,99}\d\.\w+[^\d\n]*(?=\n[^\n.]*\d\.))\n)+")
_SHORT = re.compile(r"\n(?!\w{8})[ \t]*(\d{1,7})[ \t]*\n")
# Digits with one stray character at most, or with ten figures; but no word and no value.
_DAMAGED = re.compile(
    rf"(?!.*{WORD}|.*[=≈])(?:[\w \t,;]*(?:[^\w \t,;][\w \t,;]*)?\W*|(?:\D*\d){{10}}.*)"
)
_RULE, _SPAN = r"-\N{EN DASH}—*~=", rf"{NUMBER}(?:{TO}| ?/ ?| of ){NUMBER}"
_FURNITURE = re.compile(
    rf"{_SPAN}(?:\s+\d+)?|(?P<page>[1-9]\d{{0,6}})(?:\s[^\w.]*{WORD}.*)?|(?:pp?\.|π|§) *{NUMBER}"
    rf"|(?:[{_RULE}(\[{{<] *)+(?:{_SPAN}|{NUMBER})(?: *[{_RULE})\]}}>])+"
)


class Passage(NamedTuple):
    line: int
    text: str  # whole lines, or a part of a very long one
    kind: str
    anchor: Anchor | None = None  # where its counter puts it, unless that just counts on


class _Row(NamedTuple):
    digits: str
    counters: dict[Column, str]


class _Page(NamedTuple):
    number: int
    step: int
    apart: bool
    turns: int

    def is_before(self, number: int, apart: bool, turns: int) -> bool:
        return 0 < number - self.number <= self.step and apart >= self.apart and turns > self.turns


class Layout:
    """It is inferred at the top of each block of rows, and lasts over the ends of pages."""

    def __init__(self, cursor: Cursor, hints: Hints) -> None:
        self._cursor, self._hints = cursor, hints
        self._tokens = tokens_for(max(hints.base or 16, 16), False)
        self._columns: list[Column] = []
        self._remarked: list[Column] = []  # the same, and a remark
        self._counts: dict[Column, int] = {}  # the last of each
        self._pages: dict[str, _Page] = {}  # the last furniture of each shape
        self._width = self._turns = 0  # the digits in a row; and the passages of rows so far
        self._within = self._apart = False  # of the block; and of the next line from the rows

    def passages(self) -> Iterator[tuple[Passage, str]]:
        """Each with the start of what follows it, furniture aside."""
        held: list[Passage] = []
        size = 0
        while (ahead := self._cursor.peek(min(_AHEAD + 4 * size, BLOCK))) or held:
            if ahead:
                passage, size = self._next(ahead, self._cursor.line)
                end = "" if passage.kind == FURNITURE else passage.text[-99:-1]
                self._apart = not re.search(r"\d.*\Z", end)
                self._turns += bool(re.search(r"\d", end))
                self._cursor.advance(size)
                held.append(passage)
            while held and (held[8:] or not ahead or sum(len(p.text) for p in held[1:]) > AHEAD):
                first = held.pop(0)
                # A year or a count above a table says nothing of its digits.
                alone = first.kind == TEXT and re.search(r"\w{3}\s*$", first.text[-99:])
                later = takewhile(lambda each: not each.anchor, held) if alone else held
                yield first, "".join(each.text[:AHEAD] for each in later if each.kind != FURNITURE)

    def _next(self, ahead: str, line: int) -> tuple[Passage, int]:
        """And how much of the text it stands for."""
        size = ahead.find("\n") + 1
        first, kind = ahead[: size - 1], TEXT
        row = self._row(first) if 0 < size < _AHEAD else None
        if not size:  # a long line is cut after a separator where there is one
            size = max(ahead.rfind(each, -480, -400) for each in SEPARATORS) + 1 or len(ahead) - 400
        elif free := _FREE.match(ahead):
            size, self._within = free.end(), self._within and free[0].isspace()
        elif (not row or bare(row.digits)) and self._is_furniture(first, ahead[size:_AHEAD]):
            kind = FURNITURE
        elif row and (self._within or self._counts_on(row)):
            return self._rows(row, ahead, line)
        elif self._within and self._is_plain(first):
            size = size if self._columns else self._plain(ahead, size)
        elif size < _AHEAD and self._infer(ahead[:_AHEAD], line):
            if row := self._row(first, first=True):
                return self._rows(row, ahead, line)
            self._within = False  # it is a heading, and has misled the inference
        return Passage(line, ahead[:size], kind), size

    def _plain(self, ahead: str, size: int) -> int:
        """Rows without columns go by in bulk, up to a line that could be a page's number."""
        end = max(ahead.rfind("\n", 0, self._tokens.end(ahead, 0, len(ahead))) + 1, size)
        even = (
            not ahead[size - 1 : end : size].strip("\n") and ahead.count("\n", 0, end) * size == end
        )
        short = None if even or self._width < 16 else _SHORT.search(ahead, 0, end)
        return short.start() + 1 if short else end

    def _infer(self, ahead: str, line: int) -> bool:
        filled = filter(str.strip, ahead.replace('"', " ").split("\n", 2 * _SURVEYED)[:-1])
        lines = list(islice(filled, 2)) or [""]
        lines += islice(
            filled, 0 if all(re.search(r"\d\.\d", each) for each in lines) else _SURVEYED
        )
        json = re.search(r'\w" *:', ahead[:99])  # its keys are no counters
        columns = [] if json else columns_of(lines, self._hints, line)
        first = re.sub(r"^\s*\d+\.(?=\w)", "", lines[0])
        self._within = bool(columns or (self._is_plain(first) and bare(self._tokens.groups(first))))
        if self._within:
            self._columns, self._remarked = inward(columns), inward([*columns, REMARK])
            self._counts = {}
            self._width = max(len(bare(without(columns, each))) for each in lines[:3])
        return bool(columns)

    def _is_plain(self, line: str) -> bool:
        return self._tokens.end(line + "\n", 0, BLOCK) > len(line)

    def _row(self, line: str, first: bool = False) -> _Row | None:
        """A damaged row is still one, and any row may have a remark. The first may have a label."""
        for columns in (self._columns, self._remarked) if self._columns else ():
            digits, marked, counters = line.replace('"', " "), False, dict[Column, str]()
            for column in columns:
                if found := column.pattern.search(digits):
                    digits = digits[: found.start()] + digits[found.end() :]
                    counters |= {column: found[1]} if column.mark else {}
                    marked = marked or column.leading or bool(column.mark) or self._remarks(line)
            if self._tokens.plain.fullmatch(digits):
                fits = marked or abs(len(bare(digits)) - self._width) <= 2
                return _Row(digits, counters) if fits else None
            labelled = first and re.search(r"\d[.,]|=", digits)
            if marked and (labelled or _DAMAGED.fullmatch(digits)):
                return _Row(digits, counters)
        return None

    def _remarks(self, line: str) -> bool:
        """Words after a number make a row only where rows have them, and not in "14 March"."""
        usual = any(not (column.mark or column.leading) for column in self._columns)
        return usual and not is_prose(" ".join(line.split()[:2]), 10)

    def _counts_on(self, row: _Row) -> bool:
        size = len(row.digits) - sum(map(row.digits.count, SEPARATORS))
        steps = (
            (c, int(bare(cell)) - self._counts.get(c, -999)) for c, cell in row.counters.items()
        )
        return size > 0 and all(
            step == c.step or (step == size and not c.leading) for c, step in steps
        )

    def _rows(self, first: _Row, ahead: str, line: int) -> tuple[Passage, int]:
        """Up to one whose counter does not just count on."""
        anchor, text, size = self._count(first, line), first.digits + "\n", ahead.find("\n") + 1
        kind, self._within = ROWS if _DAMAGED.fullmatch(first.digits) else TEXT, True
        if kind == ROWS and bare(first.digits):
            later = list(self._alike(first, ahead, size)) or list(self._unlike(ahead, size))
            text, size = (
                "".join([text, *(each for each, _ in later)]),
                later[-1][1] if later else size,
            )
        return Passage(line, text, kind, anchor), size

    def _alike(self, first: _Row, ahead: str, at: int) -> Iterator[tuple[str, int]]:
        """Rows of the first one's very shape go by in bulk. Each comes with where it ends."""
        before, digits, after = ahead[: at - 1].partition(first.digits)
        for column, cell in first.counters.items() if len(first.counters) == 1 and digits else ():
            shape = re.escape(f"{before}\0{after}").replace(
                re.escape(cell), "(?P<count>[0-9,]+)", 1
            )
            shape = re.sub(r"(?:\\ )+(?=\()", " +", shape)
            shape = shape.replace("\0", f"(?P<digits>[0-9a-fA-F ]{{{len(digits)}}})")
            rows = re.compile(rf"{shape}(?P<ends>\n+)")
            while (row := rows.match(ahead, at)) and column.step:
                if int(row["count"].replace(",", "") or 0) != self._counts[column] + column.step:
                    return
                self._counts[column], at = self._counts[column] + column.step, row.end()
                yield row["digits"] + row["ends"], at

    def _unlike(self, ahead: str, at: int) -> Iterator[tuple[str, int]]:
        for each in ahead[at:].split("\n", _SURVEYED)[:-1]:
            row = self._row(each) if each else _Row("", {})
            if not row or (each and not self._counts_on(row)):
                return
            self._counts |= {column: int(bare(cell)) for column, cell in row.counters.items()}
            yield row.digits + "\n", (at := at + len(each) + 1)

    def _count(self, row: _Row, line: int) -> Anchor | None:
        """Digits that were taken for a counter would be lost, and show by not counting on."""
        anchor = None
        for column, cell in row.counters.items():
            step = (value := int(bare(cell))) - self._counts.get(column, value)
            like_digits = column.mark in WEAK and len(cell) >= widest(row.digits)
            doubtful = like_digits or not column.placing
            if doubtful and not 0 <= step <= 1000 + 4 * column.step:
                cause = f"two readings: {cell!r} is a counter that does not count on"
                raise DigitFileError(cause, line)
            if column.placing and not (step == column.step > 0 and self._within):
                anchor = Anchor(value, len(bare(row.digits)))
                refuse_if_far(cell if step else "0", row.digits, line)
            self._counts |= {column: value} if bare(row.digits) else {}
        return anchor

    def _is_furniture(self, line: str, rest: str) -> bool:
        """Rows go on below it, or it recurs as it did where they did: a short last row does not."""
        found = _FURNITURE.fullmatch(line := line.strip())
        if not found or 2 * widest(found["page"] or line) > self._width:
            return False
        below = islice(filter(bare, map(str.strip, rest.split("\n", 12)[:-1])), 4)
        rows = (each for each in below if bare(each)[4:] and not _FURNITURE.fullmatch(each))
        row = next((each for each in rows if self._row(each) or self._is_plain(each)), None)
        shape, page = re.sub(r"[\d,]+", "0", line), int(found["page"] or 0)
        later = _SHORT.search(rest)
        counts = later and int(later[1]) - page in (1, page)
        evident = not found["page"] or (self._apart and page < 10**4) or counts
        last = self._pages.get(shape)
        due = last and (not found["page"] or last.is_before(page, self._apart, self._turns))
        if due or (row and evident and not begins(bare(row), self._hints)):
            step = page - last.number if last else page if page >= self._width else 1
            self._pages[shape] = _Page(page, step, self._apart, self._turns)
        return self._pages.get(shape) is not last
