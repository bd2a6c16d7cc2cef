"""What one line of a digit file is: digits, prose, or digits with a fault."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.support.digit_text import alphabet

SEPARATORS = " \t,;"
# An ellipsis or a full stop, and what closes a list or a quotation, end the digits.
_CLOSING = re.compile(r"""(?:\.[. ]*)?(?:["'\])}][ \t,;]*)?$""")
# As in "pi =". Hex digits before a stray sign are no label.
_LABEL = (
    r"(?P<label>(?![0-9a-fA-F.,; \t]{4,}[=:≈])"
    r"[^=:≈]{0,40}?[^\W\d_][^=:≈]{0,40}?(?:[=:≈]|\b(?:is|equals)\b))?"
)
_LONG_RUN = 20  # no sentence has so long a number, unless it is about these very digits
_FIGURE = re.compile(r"\d")
_GLUED = re.compile(r"^[^\W\d_]+\d{2}")
_WORD = re.compile(r"[^\W\d_]{2,}")
_HASH = re.compile(r"md5|sha-?\d|crc|hash|checksum|isbn|https?:|doi", re.IGNORECASE)
_AFTER_NUMBER = re.compile(
    r"[\d,. ]*\d(?:st|nd|rd|th)?[ ,]*(?:(?:\w+ )?(?:digit|place|decimal|line|byte|bit|char)"
    r"|sec|(?<= )m?s\b|thousand|million|billion|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|\d+\.\d+m?s\b|\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}:\d\d:\d\d\b"
    r"|\d{1,4}(?:,? [^\W\d_]+){3}",
    re.IGNORECASE,
)


@cache
def _opening(base: int) -> re.Pattern[str]:
    digit = f"[{alphabet(base)}]"
    prefix = {16: r"0[xX]|0[bB](?=[01]+\.)", 2: "0[bB]"}.get(base, "(?!)")
    return re.compile(
        rf"""[ \t,;]*{_LABEL}[ \t,;]*(?P<quote>["'\[({{])?[ \t]*(?P<prefix>{prefix})?"""
        rf"(?:(?P<whole>{digit}{{0,8}})[ \t]*(?P<point>[.·](?!\.))|(?P<gap>\.\.\.))?"
    )


class Line(NamedTuple):
    """A line that could be the first of the digits."""

    digits: str
    whole: str | None  # what is before the point, if there is a point
    label: str
    prefix: str  # 0x or 0b
    quoted: bool
    after_gap: bool  # it opens with an ellipsis
    closed: bool


def strip(text: str, separators: str = SEPARATORS) -> str:
    for separator in separators:
        text = text.replace(separator, "")
    return text


def opening_length(line: str, base: int) -> int:
    opening = _opening(base).match(line)
    return opening.end() if opening else 0


def without_closing(line: str, separators: str) -> tuple[str, bool]:
    """The line without what may follow the last digit, and whether that ends the digits."""
    line = line.rstrip(separators).removesuffix("\\")
    closing = _CLOSING.search(line, max(len(line) - 64, 0))
    return (line[: closing.start()], bool(closing[0])) if closing else (line, False)


def parse(line: str, base: int) -> Line | None:
    """None if the line has anything but digits, and what may open or close them."""
    opening = _opening(base).match(line)
    assert opening  # every part of it is optional
    quoted = opening["quote"] == '"'
    separators = SEPARATORS + '"' * quoted
    rest, closed = without_closing(line[opening.end() :], separators)
    digits = strip(rest, separators)
    if digits.strip(alphabet(base)) or not (digits or opening["whole"]):
        return None
    label, prefix = opening["label"] or "", (opening["prefix"] or "").lower()
    return Line(
        digits.lower(), opening["whole"], label, prefix, quoted, bool(opening["gap"]), closed
    )


def longest_run(line: str, base: int) -> int:
    """The most digits in a row, across separators. Those of other scripts count."""
    runs = re.findall(rf"[\d{alphabet(base)}{SEPARATORS}]+", line)
    return max((len(strip(run)) for run in runs if _FIGURE.search(run)), default=0)


def is_prose(line: str, base: int, beside_digits: bool) -> bool:
    """Whether a line that is not clean digits can be passed over, with no digit lost.

    Beside the digits it could be a damaged line of them, so it must show that it is not.
    """
    text = line.strip(SEPARATORS + '"')
    if longest_run(text, base) >= _LONG_RUN:
        return bool(_HASH.search(text)) and len(text) < 300
    if _AFTER_NUMBER.match(text[:100]):
        return True
    figures, words = len(_FIGURE.findall(text)), _WORD.findall(text)
    letters = sum(len(word) for word in words if word.strip(alphabet(base)))
    if not beside_digits:
        return bool(letters) or figures < 10
    if not letters:
        return not figures and not set(text) & set(alphabet(base))
    if _FIGURE.match(text) or _GLUED.search(text):
        return bool(_HASH.search(text))
    return figures <= 2 * letters or bool(re.search("[:=]", text)) or longest_run(text, base) < 5


def stray(line: str, base: int, number: int, separators: str = SEPARATORS) -> DigitFileError:
    """The error for a line that is neither digits nor prose."""
    fault = re.search(f"[^{alphabet(base)}{re.escape(separators)}]", line)
    at = fault.start() if fault else 0
    near = line[max(at - 10, 0) : at + 11].strip()
    return DigitFileError(
        f"stray character {line[at : at + 1]!r} among the digits of base {base}, in {near!r}",
        number,
    )
