"""Takes the layout off a text: the margins of its tables, and the furniture between its pages."""

import re
from collections.abc import Iterator
from itertools import islice

from pinth.errors import DigitFileError
from pinth.reading.claim import Anchor, Hints
from pinth.reading.forms import Block, Form, form_of
from pinth.reading.text import AHEAD
from pinth.reading.tokens import NUMBER, SLIPPED, TO, WORD, Tokens, bare, widest
from pinth.support.wording import option

_SURVEYED = 40  # the lines that a form is inferred from
# No table starts at a line without a figure, or at a bare value that has another below it.
_FREE = re.compile(r"(?:[^\d\n]*\n|[^\w\n]*\d\.\w+[^\w\n]*\n(?=\W*\d\.))+")
_SHORT = re.compile(r"\n(?!\w{8})[ \t]*\d{1,7}[ \t]*\n")
_RULE = r"-\N{EN DASH}—*~="
# A bare number or range could be a short row, whole or damaged. The other kinds could not.
_FURNITURE = re.compile(
    rf"{NUMBER}(?:- ?| -)(?P<range>{NUMBER})(?:\s\d+)?|\(?{NUMBER}(?:{TO}| / | of ){NUMBER}\)?"
    rf"|(?:[{_RULE}(\[{{<] ?)+{NUMBER}(?:{TO}{NUMBER})?(?: ?[{_RULE})\]}}>])+"
    rf"|(?P<page>[1-9]\d{{0,6}})(?:/\d+|\s[^\w.]*{WORD}.*)?|(?:pp?\.|π|§) ?{NUMBER}"
)


class Layout:
    """A form is inferred at the top of each block of rows, and lasts over the ends of pages."""

    def __init__(self, hints: Hints) -> None:
        self._hints, self._tokens = hints, Tokens(max(hints.base or 16, 16))
        self._text, self._stop, self._line, self._form = "", 0, 1, Form()
        self._pages: dict[str, tuple[range, bool]] = {}  # by kind: what is due next, and if apart
        self._counter = self._width = 0  # of the last row that had one; and the digits in a row
        self._within = False  # a block of rows

    def passages(self, text: str, stop: int) -> Iterator[tuple[int, str, bool, Anchor | None]]:
        """Each is a line, a text (none for furniture), whether that is of rows, and their place."""
        if "\0" in text:
            line = self._line + text.count("\n", 0, text.index("\0"))
            raise DigitFileError("a NUL byte: the file is not text, or it is damaged", line)
        self._text, self._stop, at = text, stop, 0
        while at < stop:
            end, own, anchor = self._next(at)
            yield self._line, own, len(own) < end - at, anchor
            self._line, at = self._line + text.count("\n", at, end), end

    def _next(self, at: int) -> tuple[int, str, Anchor | None]:
        """Where the passage ends, with its text and anchor."""
        text, end = self._text, self._text.find("\n", at, self._stop) + 1 or self._stop
        if free := _FREE.match(text, at, self._stop):
            end, self._within = free.end(), self._within and free[0].isspace()
        elif end - at < AHEAD and text[end - 1] == "\n":
            if not (rows := self._rows(at)) and self._is_furniture(at, end):
                return end, "", None
            if not (rows or (self._within and self._plain_end(at, end) == end)):
                self._infer(at, end)
            if rows := rows or self._rows(at):
                return rows
            if self._within and not self._form.pattern:
                end = self._plain_end(at, self._stop)
        return end, text[at:end], None

    def _below(self, at: int, count: int) -> list[str]:
        """The next lines that are not empty."""
        lines = self._text[at : at + AHEAD].split("\n", 3 * count)[:-1]
        return list(islice(filter(None, map(_tidy, lines)), count))

    def _plain_end(self, at: int, stop: int) -> int:
        """Of the lines that have only digits and glue, up to one that could be a page's number."""
        text, size = self._text, self._text.find("\n", at) + 1 - at
        end = self._tokens.end(text, at + 2 * text.startswith(".", at + 1), stop)  # past a point
        end = max(text.rfind("\n", at, end) + 1, at)
        uneven = (end - at) % size or text[at + size - 1 : end : size].strip("\n")
        short = _SHORT.search(text, at, end) if uneven and self._width >= 16 else None
        return short.start() + 1 if short else end

    def _infer(self, at: int, end: int) -> None:
        """No block starts at a heading: a short line above long ones, or any just above a start."""
        lines, within = self._below(at, _SURVEYED), self._within and self._width > 8
        form = form_of(Block(lines, self._line, within, self._hints))
        width = max(len(bare(each)) for each in lines[:3])
        short = 2 * len(bare(lines[0])) <= width
        plain = not (short or Tokens(10).is_prose(lines[0])) and self._plain_end(at, end) == end
        below = (form_of(Block(lines[n:], self._line + n, True, self._hints)) for n in (1, 2, 3))
        starts = (each.evidence > form.evidence + 5 * (not each.gap) for each in below)
        sure = form.pattern and not (short and lines[0][0].isalpha())
        self._within = bool((form.pattern or plain) and (sure or not any(starts)))
        if self._within:
            self._form, self._counter, self._width = form, -1, width

    def _rows(self, at: int) -> tuple[int, str, Anchor | None] | None:
        """Those of the form, up to one that does not just count on. After prose, the first must."""
        (pattern, column, _, _, due, _), texts, anchor = self._form, list[str](), None
        while pattern and (end := self._text.find("\n", at, self._stop) + 1):
            row = pattern.fullmatch(line := _tidy(self._text[at : end - 1]))
            digits = row["digits"].strip(" \t,;") if row else ""
            if row and column:
                step = int(row[column].replace(",", "")) - self._counter
                if not texts and (self._within or 0 < step <= due):
                    anchor = self._anchor(line, row[column], step, digits)
                elif not (step == due and digits and texts and texts[0]):
                    break
                self._counter += step
            elif line and not (row and (self._within or row.start("digits"))):
                break
            doubtful = row and SLIPPED.match(line, row.end("digits"))
            texts.append(line[row.start("digits") :] if row and doubtful else digits)
            at, self._within = end, True
        return (at, "\n".join(texts) + "\n", anchor) if texts else None

    def _anchor(self, row: str, cell: str, step: int, digits: str) -> Anchor | None:
        """Digits that were taken for a counter would be lost, or take hours to call wrong."""
        form, value, size = self._form, int(bare(cell)), len(bare(digits.split(".")[-1]))
        is_round = (value + size + 1) % 10 ** (len(cell) - 3) <= 2 * size + 2
        doubtful = form.gap and len(cell) >= widest(digits) > 0 and self._counter >= 0
        if (doubtful or row == f":{cell}") and not 0 <= step <= 1000 + 4 * form.step:
            raise DigitFileError(f"two readings: counter {cell!r} does not count on", self._line)
        unproven = form.placing < 2 or (form.step and self._counter >= 0)  # or it leaves its count
        far = value - max(self._counter, self._hints.start or 0) > 10**7 and cell.isdigit()
        if form.placing and (unproven or max(cell) == "1") and far and not is_round:  # or is bits
            advice = (
                f"give that as {option('start')}" if self._counter < 0 else "write that with commas"
            )
            cause = f"two readings: {cell!r} may be digits, or a position; {advice}"
            raise DigitFileError(cause, self._line)
        return Anchor(value, size) if form.placing and self._hints.start is None else None

    def _is_furniture(self, at: int, end: int) -> bool:
        """A bare number is, if it is due after the last page's or has its like or rows below it."""
        found = _FURNITURE.fullmatch(_tidy(self._text[at : end - 1]))
        if not found or max(2 * widest(found["page"] or found[0]), 8) > self._width:
            return False
        if not (kind := found.lastgroup):
            return True
        number, below = int(bare(found[kind])), self._below(end, 200)
        due, was_apart = self._pages.get(kind, (range(0), False))
        if below and below[0].isdecimal() and int(below[0][:9]) in due:
            return False  # it is a short row, above the page's number
        apart = not re.search(r"\d.*\Z", self._text[max(at - 99, 0) : at - 1])
        wide = (each for each in below[:4] if abs(len(bare(each)) - self._width) < 4)
        row, is_prose = self._form.pattern, self._tokens.is_prose
        goes_on = any((row and row.fullmatch(each)) or not is_prose(each) for each in wide)
        likes = {str(number + 1), str(2 * number)}  # the next page's number, or its last digit's
        set_off = (apart and (number < 10**4 or kind == "range")) or found[0][:2] in ("0-", "1-")
        evident = likes & set(below[:2]) or (goes_on and (set_off or likes & set(below)))
        if furniture := bool(evident or (number in due and apart >= was_apart)):
            step = number - due.start + 1 if due else number if number >= self._width else 1
            self._pages[kind] = range(number + 1, number + step + 1), apart
        return furniture


def _tidy(line: str) -> str:
    line = line.replace('"', " ") if '"' in line and not re.search(r'\w":', line) else line  # JSON
    return (re.sub("  +", " ", line) if "  " in line else line).strip(" ")
