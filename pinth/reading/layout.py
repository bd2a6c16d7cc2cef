"""Cuts a text into passages: the rows of tables, the furniture between pages, and other lines."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading import furniture
from pinth.reading.claim import Anchor
from pinth.reading.forms import form_of
from pinth.reading.interface import Hints, Span
from pinth.reading.prose import LongProse, is_prose
from pinth.reading.rows import RowReader, tidy
from pinth.reading.table import Block, Form
from pinth.reading.text import AHEAD
from pinth.reading.tokens import Tokens, bare

_SURVEYED = 40  # the lines that a form is inferred from
_NARROW = 8  # rows of no more digits than this do not go on into a table
_PAGED_WIDTH = 16  # among narrower rows, a short line is no page's number
_FOR_A_LATER_START = 5  # bits, by which a table that starts a line or three later must be likelier

# No table starts at a line without a figure, or at a bare value that has another below it.
_WITHOUT_FIGURES = r"[^\d\n]*\n"
_VALUE_ABOVE_ANOTHER = r"[^\w\n]*\d\.\w+[^\w\n]*\n(?=\W*\d\.)"
_NO_TABLE = re.compile(rf"(?:{_WITHOUT_FIGURES}|{_VALUE_ABOVE_ANOTHER})+")
_SHORT_LINE = re.compile(r"\n(?!\w{8})[ \t]*\d{1,7}[ \t]*\n")


class Kind(Enum):
    LINES = auto()  # of bare digits, values or prose
    ROWS = auto()
    FURNITURE = auto()
    LONG_PROSE = auto()  # prose that has no digits of the constant
    DOUBTFUL = auto()  # a row whose counter may be digits


class Passage(NamedTuple):
    kind: Kind
    line: int
    view: str  # its text, with blanks for margins and furniture
    fields: Sequence[Span] = ()  # where its rows have their digits
    anchor: Anchor | None = None  # of its first row
    doubt: DigitFileError | None = None


class Layout:
    """A form is inferred at the top of each block of rows, and lasts over the ends of pages."""

    def __init__(self, hints: Hints) -> None:
        self._hints = hints
        self._base = max(hints.base or 16, 16)  # the widest that the digits may have
        self._rows = RowReader(Form(), hints)
        self._pages = furniture.Pages()
        self._long_prose = LongProse(hints)
        self._width = 0  # the digits in a row
        self._within = False  # a block of rows
        self._text = ""
        self._stop = 0
        self._line = 1

    def passages(self, text: str, stop: int) -> Iterator[Passage]:
        """Those of the next block of text. Together they are as long as it is, up to `stop`."""
        if "\0" in text:
            line = self._line + text.count("\n", 0, text.index("\0"))
            raise DigitFileError("a NUL byte: the file is not text, or it is damaged", line)
        self._text = text
        self._stop = stop
        at = 0
        while at < stop:
            passage = self._passage_at(at)
            yield passage
            at += len(passage.view)
            self._line += passage.view.count("\n")

    def _lines(self, at: int, end: int, kind: Kind = Kind.LINES) -> Passage:
        return Passage(kind, self._line, self._text[at:end])

    def _passage_at(self, at: int) -> Passage:
        text = self._text
        if found := _NO_TABLE.match(text, at, self._stop):
            self._within = self._within and found[0].isspace()
            return self._lines(at, found.end())
        end = text.find("\n", at, self._stop) + 1 or self._stop
        if end - at >= AHEAD or text[end - 1] != "\n":  # no row is so long
            self._long_prose.reset()
            return self._lines(at, end)
        try:
            return self._passage_of_line(at, end)
        except DigitFileError as doubt:
            return self._lines(at, end, Kind.DOUBTFUL)._replace(doubt=doubt)

    def _passage_of_line(self, at: int, end: int) -> Passage:
        if rows := self._rows_at(at):
            return rows
        if self._is_furniture(at, end):
            return Passage(Kind.FURNITURE, self._line, " " * (end - at - 1) + "\n")
        if not self._within and (past := self._long_prose.end(self._text, at, self._stop)) > at:
            return self._lines(at, past, Kind.LONG_PROSE)
        if not (self._within and self._plain_end(at, end) == end):
            self._infer(at, end)
            if rows := self._rows_at(at):
                return rows
        self._long_prose.note(self._text[at : end - 1])
        if self._within and not self._rows.form.pattern:
            end = self._plain_end(at, self._stop)
        return self._lines(at, end)

    def _rows_at(self, at: int) -> Passage | None:
        rows = self._rows.rows(self._text, at, self._stop, self._line, self._within)
        if not rows:
            return None
        self._within = True
        self._long_prose.reset()
        return Passage(Kind.ROWS, self._line, rows.view, rows.fields, rows.anchor)

    def _below(self, at: int, count: int) -> list[str]:
        """The next lines that are not empty."""
        lines = self._text[at : at + AHEAD].split("\n", 3 * count)[:-1]
        return list(islice(filter(None, map(tidy, lines)), count))

    def _plain_end(self, at: int, stop: int) -> int:
        """The end of the lines that have only digits and glue, up to what may number a page."""
        text = self._text
        past_a_point = at + 2 if text.startswith(".", at + 1) else at
        end = Tokens(self._base).end(text, past_a_point, stop)
        end = max(text.rfind("\n", at, end) + 1, at)
        size = text.find("\n", at) + 1 - at
        are_even = (end - at) % size == 0 and not text[at + size - 1 : end : size].strip("\n")
        if are_even or self._width < _PAGED_WIDTH:
            return end
        short = _SHORT_LINE.search(text, at, end)
        return short.start() + 1 if short else end

    def _infer(self, at: int, end: int) -> None:
        """See whether a block of rows starts at this line, and of what form."""
        lines = self._below(at, _SURVEYED)
        within = self._within and self._width > _NARROW
        form = form_of(Block(lines, self._line, within, self._hints))
        width = max(len(bare(line)) for line in lines[:3])
        is_short = 2 * len(bare(lines[0])) <= width  # as a heading is
        if form.pattern:
            may_be_heading = is_short and lines[0][0].isalpha()
            self._within = not (may_be_heading and self._starts_below(lines, form))
        else:
            is_plain = not (is_short or is_prose(lines[0], 10)) and self._plain_end(at, end) == end
            self._within = is_plain and not self._starts_below(lines, form)
        if self._within:
            self._rows = RowReader(form, self._hints)
            self._width = width

    def _starts_below(self, lines: list[str], form: Form) -> bool:
        """Whether the block is likelier to start a little lower, so that this line is a heading."""
        for skipped in (1, 2, 3):
            later = form_of(Block(lines[skipped:], self._line + skipped, True, self._hints))
            if later.evidence > form.evidence + (0 if later.gap else _FOR_A_LATER_START):
                return True
        return False

    def _is_furniture(self, at: int, end: int) -> bool:
        found = furniture.like_furniture(tidy(self._text[at : end - 1]), self._width)
        if not found:
            return False
        if not found.lastgroup:
            return True
        around = furniture.Surroundings(
            below=self._below(end, furniture.LINES_BELOW),
            is_apart=not re.search(r"\d.*\Z", self._text[max(at - 99, 0) : at - 1]),
            width=self._width,
            row=self._rows.form.pattern,
            base=self._base,
        )
        return self._pages.is_furniture(found, found.lastgroup, around)
