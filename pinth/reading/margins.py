"""What stands beside the digits of a table's row, and the pattern of rows with like margins.

In a margin's text, a NUL stands for the row's digits.
"""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from pinth.reading.tokens import CITATION, COUNTER, GAP, NUMBER, TO, UNIT, WORD

_TIME = r"(?:(?<![\d:])[012]\d:[0-5]\d:[0-5]\d(?:[.,]\d+)?(?!:?\d)|\b\d{4}-\d\d-\d\d\b)"

# A field is groups of digits with separators between them. A time or a date is none.
_GROUP = rf"\b(?:{NUMBER}{TO}{NUMBER}|(?:0x|\d+\.|\d+\w)?[0-9a-fA-F]+)\b"
_FIELD = re.compile(rf"{_TIME}|({_GROUP}(?:{GAP}+{_GROUP})*)")
_LONGEST_FIELDS = 3  # the digits are in one of so many
# Its first group or its last may be a counter: "51 58209", "51,58209" or "58209 55".
_FIRST_GROUP = rf"(?=(?P<comma>\d+,)?)(?=(?P<first>[A-Z]?{COUNTER}(?:{GAP}+|$))?)"
_OUTER_GROUPS = re.compile(rf"{_FIRST_GROUP}.*?(?P<last>(?<!{GAP}){GAP}+{COUNTER})?")

_IN_NO_MARGIN = [
    r"^.{60}",  # a sentence
    r"(\d ?){16}",  # a long number
    r"^[\w,]*\w\0$|\0[+.-]",  # the digits are only a part of a word or a value
    r"\0 ?:\d+ [^\w-]+\d|\d ?[|)\]] ?\d+:\0",  # a stray colon, in a row that has another counter
    r"\^|(?<![:\d])\d+\.\d",  # a power, or a value
    CITATION,
]
_NO_MARGIN = re.compile("|".join(_IN_NO_MARGIN))

# The digits of a row, and the same with one stray character that starts no word.
PLAIN = r"[0-9a-fA-F \t,;]*(?:(?<=0)x[0-9a-fA-F \t,;]*)*"
_WORD_FIRST = r" ?[^\W\d]{2}(?:[^\W\d]+\b| )(?![\Wa-fA-F]*\w*\d)"
SPOILT = rf"(?!{_WORD_FIRST}){PLAIN}[^\da-fA-F\s,;]{PLAIN}"
_LABEL_AND_POINT = r"\D{0,40}\d\d?\."  # "pi = 3."

# Words that hide no value and no long number: "seen twice" to the end of a line, or in a cell.
_WORDS = rf"(?!{UNIT})(?:[^\W\d]+ )*?{WORD}(?!.*\d(?:[ ,.]?\d){{7}}).*"
_REMARK = rf"[ \t,;|][^\w.]{{0,9}}{_WORDS}"
_CELL_START = rf"(?![a-fA-F]+\b|to \d|(?<=\d ){UNIT})[^\W\d]+\b"
_CELL = rf"{_CELL_START}(?:[^\d|\t,;\0]|\d{{1,4}}(?![\d.]| \d))*"

# Each piece of one row's margins, and what it may be in another row. Any other must recur as it is.
_PIECES = {
    "\0": rf"(?P<digits>(?:{_LABEL_AND_POINT}|)(?:{PLAIN}|{SPOILT}))",
    rf"(?!\w+ ?#?\d){_CELL}(?=[|\t,;]|$)": _CELL,
    _TIME: _TIME,
    r"\d+(?= (?!to )[^\W\d]+ .*\0)": r"\d+",  # the number in "10 DATA" is no counter
    NUMBER + TO + NUMBER: COUNTER,
    NUMBER: f"({NUMBER})",
    r"(?<!\w)[A-Z](?![^\W\d])": "[A-Z]",  # the letter in "%S"
    r"(?<=[\w\0]) (?=[\w\0])": " ",
}
_PIECE = re.compile("".join(rf"(?P<_{at}>{each})|" for at, each in enumerate(_PIECES)) + "[^ ]")
_SHAPES = {f"_{at}": shape for at, shape in enumerate(_PIECES.values())}


class Margins(NamedTuple):
    lead: str  # before the digits
    tail: str  # after them

    @property
    def text(self) -> str:
        return f"{self.lead}\0{self.tail}"

    def pattern(self) -> re.Pattern[str]:
        """That of a row with like margins. It has the group "digits", and one for each counter."""
        pieces = _PIECE.finditer(self.text)
        shape = " ?".join(_SHAPES.get(each.lastgroup or "", re.escape(each[0])) for each in pieces)
        # Any row may have a remark. Where there are no margins, that is what makes it a row.
        remark = f"(?:{_REMARK})?" if self.lead or self.tail else f"(?:{_REMARK})"
        return re.compile(rf"{shape}{remark}[ \t,;.]*")


def margins_of(line: str) -> Iterator[Margins]:
    """Each way to cut the line into digits and margins."""
    fields = sorted(_FIELD.finditer(line), key=lambda field: -len(field[1] or ""))
    for field in fields[:_LONGEST_FIELDS]:
        outer = _OUTER_GROUPS.fullmatch(line, *field.span())
        if not outer:
            continue
        starts = outer.end("first"), outer.end("comma"), outer.start(), 0
        ends = outer.start("last"), outer.end()
        for start, end in product(starts, ends):
            margins = Margins(line[:start], re.sub(_REMARK, "", line[end:]).rstrip(" \t,;."))
            if 0 <= start <= end and not _NO_MARGIN.search(margins.text):
                yield margins
