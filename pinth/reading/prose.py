"""Tells lines of prose from lines of digits, whole or damaged."""

import re
from functools import cache

from pinth.reading.claim import SEPARATORS
from pinth.reading.interface import Hints
from pinth.reading.known import leading
from pinth.reading.tokens import CITATION, LETTERS, NAME, UNIT, WORD, Tokens
from pinth.support.digit_text import alphabet

_LOOK = 200  # the characters that a line is judged by

# Prose that may start with a figure.
_COUNTS_AND_DATES = [
    rf"[(\[]?\d[\d,. ]*(?:(?:st|nd|rd|th)[ ,]*)?{UNIT}",  # (230 digits), 14th March
    r"\d+\.\d+m?s\b",  # 0.25s
    r"(?:\S+ \(?)?\d{1,4}([-/.])\d\d?\1\d{1,4}\b",  # 2024-03-14, or 0.14.1 (2019-07-13)
    r"\d\d?:\d\d:\d\d\b",  # 15:09:26
    r"\W*\d{1,6}[^\w.]+\d?\.\d\d",  # [1] 3.14
]
# How a numbered heading or note starts: "2. Use of tables", "64030 | printing" or "3.4. Notices".
_NUMBERED = r"\d{1,4}(?:(?:[.-]\d{0,4})*(?:,? [^\W\d_]+){3}|\d? \||(?:\.\d?\d?)+ )"
_SPOILT_START = r"\d|[^\W\d]+\d\d\d*$"  # as "xy535" is


@cache
def _prose_pattern(base: int) -> re.Pattern[str]:
    digits = alphabet(base)
    plain = f"[{digits}{SEPARATORS}\n]"
    row = rf"{plain}+$"
    row_with_one_stray = rf"(?=.{{20}}){plain}+.{plain}*$"
    kinds = [
        *_COUNTS_AND_DATES,
        NAME,
        rf"(?:(?!{_SPOILT_START})|(?={_NUMBERED})).*?(?:{LETTERS}|{Tokens(base).word})",
        rf".*?{CITATION}",
        r"(?i:end|eof)\W*$",
        rf"[^\d{digits}]*$",
    ]
    return re.compile(rf"(?!{row}|{row_with_one_stray})(?:{'|'.join(kinds)})")


def is_prose(line: str, base: int, apart: bool = False) -> bool:
    """If the line is `apart` from any digits, one word anywhere in it is enough."""
    line = line[:_LOOK].removesuffix("<br>").strip(SEPARATORS + '"')
    return bool(_prose_pattern(base).match(line) or (apart and re.search(LETTERS, line)))


_SETTLED_AFTER = 3  # lines of prose. The first few may be damaged rows of the digits above
_MOST_WORDINGS = 1000
_NO_FIGURES = str.maketrans("", "", "0123456789")
# A sentence with no cells and no number over five figures, perhaps after a date or a time.
_SENTENCE = re.compile(
    rf"(?:\W*[\d-]*[ T]?\d\d:[\d:.,]+)?\W*{WORD}(?!.*(?:[|\t]|(?:\d[ ,;]*){{6}})).*{WORD}"
)


@cache
def _notable(hints: Hints) -> re.Pattern[str]:
    """What may be digits even in a long passage of prose."""
    whole, decimal = leading(hints.constant, hints.base or 10)
    _, hexadecimal = leading(hints.constant, 16)
    kinds = [
        r"(?:\d[ ,_]{0,2}){12}|[\da-f]{12}|0x",
        rf"{whole}[.,·]{decimal[0]}|{decimal[:4]}|{hexadecimal[:3]}",  # 3.1, 1415 or 243
        rf"""[=:≈"'`]\W*{whole}\.\d""",  # x = 3.9
    ]
    return re.compile("|".join(kinds), re.IGNORECASE)


class LongProse:
    """Lets a long passage of prose go by in bulk, such as a log that has figures on every line.

    A line's *wording* is all of it but its figures. The rows of a table share one.
    """

    def __init__(self, hints: Hints) -> None:
        self._notable = _notable(Hints(hints.base, None, hints.constant))
        self._lines = 0  # of prose, since the last digits
        self._wordings: set[str] = set()  # that have been seen to start no table

    def note(self, line: str) -> None:
        """No table starts at this line."""
        if not (re.search(LETTERS, line) and is_prose(line, 16)):
            self.reset()
            return
        self._lines += 1
        if len(self._wordings) < _MOST_WORDINGS and len(line) < _LOOK:
            self._wordings.add(line.translate(_NO_FIGURES))

    def reset(self) -> None:
        self._lines = 0
        self._wordings.clear()

    def end(self, text: str, at: int, stop: int) -> int:
        """The end of the lines from `at` on that can have no digits of the constant."""
        if self._lines < _SETTLED_AFTER:
            return at
        while end := text.find("\n", at, stop) + 1:
            line = text[at : end - 1]
            wording = line.translate(_NO_FIGURES)
            if wording not in self._wordings:
                below = text[end : text.find("\n", end)].translate(_NO_FIGURES)
                if below == wording or len(line) > _LOOK or not _SENTENCE.match(line):
                    break
            if self._notable.search(line):
                break
            at = end
        return at
