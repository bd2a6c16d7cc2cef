"""The tokens of a line: digits, the glue between and after them, and words."""

import re
from functools import cache

from pinth.errors import DigitFileError
from pinth.support.digit_text import alphabet

SEPARATORS = " \t,;"
GAP = f"[{SEPARATORS}]"
LONG_RUN = 20  # no sentence has so long a number, unless it is about these very digits
NUMBER = r"(?:[0-9]{1,3},(?:[0-9]{3},){0,5}[0-9]{3}(?![0-9,])|[0-9]{1,20})\b(?!\.\w)"
TO = r"(?! -\d+$) ?(?:-|\N{EN DASH}|\.\.|to) ?"  # but not a row's spoilt first digit
COUNTER = rf"({NUMBER})(?:{TO}{NUMBER})?"  # of a range, its start
HASH = r"(?i:md5|sha-?\d|crc|hash|checksum|isbn|https?:|doi|copyright|©|\(c\))"
# It has two letters that are no hex digits, so no slip in a group of digits could have made it.
_LETTERS = r"(?!to \d)(?:[a-fA-F]*[^\W\d_a-fA-F]){2}"
WORD = rf"(?<![^\W_]){_LETTERS}[^\W\d_]*(?![^\W_])"
# What looks like a word or another number after the digits, but a slip could have made of a group.
SLIPPED = re.compile(rf"{GAP}*((?=\S{{3}})[a-fA-F]*[^\s\d][a-fA-F]*(?= )|\w{{1,3}}\.\w{{3}})")
_KEY = r"""[^\W\d]\w*\s*(?:\[\w*\]\s*)?(?:[=≈]|:(?! *\d+ *$))|\w+["']\s*:"""
_NAME = rf"\W*\b(?![\da-fA-F]+:(?! *\d+\.))(?:{_KEY})"  # but not hex digits and a stray colon
POINT = re.compile(
    r"(?P<prefix>0[xX](?=[\w.])|0[bB](?=[01]+\.))?"
    r"(?:(?P<whole>[0-9]\w{0,7}|[a-fA-F]|)[ \t]*(?:[.·](?!\.)|\{[.,]\}))?"
)
# What may follow a number: an exponent, a type's suffix or a precision mark, and then what closes
# a value, or the next value, or words. Past more digits, words say nothing of these.
_ENDING = (
    r"(?:`[0-9.]*)?(?:(?:[eEdD]|\*\^| ?(?:[*x\xd7]|\\times) ?10\^\{?)(?P<exponent>[+-]?\d{1,3})\b)?"
    r"""(?P<suffix>(?:[fFlLdDmMqQ]|_?f(?:32|64|128)|_[dqw]p)(?=[,}\]"']| *(?:[;)/!]|$)))?"""
    rf"""(?:(?<=["'])|(?:\\[a-z]*dots\b|&hellip;|</\w+>|\W)*(?:["']|[)\]}}](?!(?: ?\d,?){{3}})|$)"""
    rf"|{_NAME}|(?<=\W)\w+\.\w|(?P<words>(?:(?<=\W)|(?=\W))(?:(?:[*/^(]|/-) ?\d+|\D)*?(?<!&)%s))"
)
# A comment with a long number in it is no glue, so that the number is looked at.
_REMARK = rf"(?!\d|define)(?![^\n]*(?:[\da-fA-F][ ,_]{{0,2}}){{{LONG_RUN}}})[^\n]*"
_GLUE = [
    r"\\[ \t]*(?=\n)",  # a line that goes on
    r"\\[,;:! \\]|\\(?:q?quad|allowbreak|thinspace|newline)\b|[~&](?!\w+;)",  # LaTeX
    r"&(?:nbsp|thinsp);|<br ?/?>",  # HTML
    rf"(?<![\w.])(?:#|//|%|-- ){_REMARK}|/\*{_REMARK}?\*/",
    r"_|\|(?=[ \n])",  # groups in source code, and a table's rule
    # Strings that are joined, but not the name of a JSON object's next field.
    r"""(?:["']|`(?!\d))(?!\w*["'] *:)(?: *(?:\+|\.\.?(?= *["'\n])))?|(?<!\w)[+.] *(?=["'])|\\n""",
]
_TYPED = [r"(?<=\b0)[xX]", r"(?<=\w\w)[uUlLn]{1,3}\b"]  # 0x243f6a88UL
UNIT = (
    r"(?i:(?:\w+ )?(?:digit|place|decimal|line|byte|bit|char)|sec|(?<= )(?-i:m?s)\b(?! +\w\b)"
    r"|thousand|[mb]illion|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)
_COUNT_OR_DATE = (
    rf"[(\[]?\d[\d,. ]*(?:(?:st|nd|rd|th)[ ,]*)?{UNIT}|\d+\.\d+m?s\b"
    r"|(?:\S+ \(?)?\d{1,4}([-/.])\d\d?\1\d{1,4}\b|\d\d?:\d\d:\d\d\b|\W*\d{1,6}[^\w.]+\d?\.\d\d"
)
_NUMBERED = r"\d{1,4}(?:(?:[.-]\d{0,4})*(?:,? [^\W\d_]+){3}|\d? \||(?:\.\d?\d?)+ )"  # words, if any


@cache
class Tokens:
    """Those of one base. The groups of a `prefixed` list each start with 0x."""

    def __init__(self, base: int, prefixed: bool = False) -> None:
        digits, glue = alphabet(base), "|".join(_GLUE + _TYPED * prefixed)
        self.number = re.compile(rf"(?:(?<![.\d])\.)?(?:\d|\b[{digits}]{{1,99}}(?:\b|\d))")
        self._plain_bytes = (plain := f"{digits}{SEPARATORS}\n").encode()
        self._stretch = re.compile(rf"(?:[{plain}]+|{glue})*")
        self._glue = re.compile(r"\b0[xX]|" * prefixed + glue + r"|[^\w\s,;]")  # or a part of some
        self.word = word = WORD if base > 10 else r"(?<![^\W_])[^\W\d_]{2,}(?![^\W_])"
        self.ending = re.compile(_ENDING % word)
        worded = rf"(?:(?!\d|[^\W\d]+\d\d\d*$)|(?={_NUMBERED})).*?(?:{_LETTERS}|{word})|.*?{HASH}"
        prose = rf"{_COUNT_OR_DATE}|{_NAME}|{worded}|(?i:end|eof)\W*$|[^\d{digits}]*$"
        self._prose = re.compile(rf"(?![{plain}]+$|(?=.{{20}})[{plain}]+.[{plain}]*$)(?:{prose})")

    def is_prose(self, line: str, apart: bool = False) -> bool:
        """Whether it is no line of digits, whole or damaged. `apart` from any, a word will do."""
        line = line[:200].removesuffix("<br>").strip(SEPARATORS + '"')
        return bool(self._prose.match(line) or (apart and re.search(_LETTERS, line)))

    def end(self, text: str, at: int, stop: int) -> int:
        """Of the digits and glue from `at` on, over any number of lines."""
        if self._is_plain(text[at : at + 999][: stop - at]) and self._is_plain(text[at:stop]):
            return min(stop, len(text))
        return found.end() if (found := self._stretch.match(text, at, stop)) else at

    def groups(self, stretch: str) -> str:
        """With nothing between them but separators and line ends."""
        return stretch if self._is_plain(stretch) else self._glue.sub(" ", stretch)

    def _is_plain(self, text: str) -> bool:
        """It takes a fifth of the time that a pattern does."""
        return not text.encode("ascii", "replace").translate(None, self._plain_bytes)


def bare(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).lower()


def widest(text: str) -> int:
    return max(map(len, re.findall(r"\w+", text)), default=0)


def stray(text: str, base: int, line: int) -> DigitFileError:
    other = rf"[^{alphabet(base)}\s,;]"
    among = rf"(?!\.)(?:(?<=\d){other}|{other}(?=\w{{0,9}}\d))"
    at = found.start() if (found := re.search(among, text) or re.search(other, text)) else 0
    cause = f"stray character {text[at : at + 1]!r} among the digits of base {base}"
    return DigitFileError(f"{cause}, in {text[max(at - 10, 0) : at + 11].strip()!r}", line)
