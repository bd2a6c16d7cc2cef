"""The tokens of a line: numbers, words, and the glue that may stand between digits."""

import re
from functools import cache

from pinth.errors import DigitFileError
from pinth.reading.claim import LONG_RUN, SEPARATORS
from pinth.reading.interface import Span
from pinth.support.digit_text import alphabet

GAP = f"[{SEPARATORS}]"

# A whole number, such as 1050 or 1,050.
_WITH_COMMAS = r"[0-9]{1,3},(?:[0-9]{3},){0,5}[0-9]{3}(?![0-9,])"
NUMBER = rf"(?:{_WITH_COMMAS}|[0-9]{{1,20}})\b(?!\.\w)"
# What joins the ends of a range: 1-50, 1..50 or 1 to 50. In "101 -2148", a digit is spoilt.
TO = r"(?! -\d+$) ?(?:-|\N{EN DASH}|\.\.|to) ?"
COUNTER = rf"({NUMBER})(?:{TO}{NUMBER})?"  # of a range, the group is its start

# What comes before a number that only names something, such as a checksum or a book.
CITATION = r"(?i:md5|sha-?\d|crc|hash|checksum|isbn|https?:|doi|copyright|©|\(c\))"
# What follows a count or a day, as in "230 digits", "12 ms" or "14 March".
UNIT = (
    r"(?i:(?:\w+ )?(?:digit|place|decimal|line|byte|bit|char)"
    r"|sec|(?<= )(?-i:m?s)\b(?! +\w\b)|thousand|[mb]illion"
    r"|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)

# A word has two letters that are no hex digits, so no one slip makes it of a group of digits.
LETTERS = r"(?!to \d)(?:[a-fA-F]*[^\W\d_a-fA-F]){2}"
WORD = rf"(?<![^\W_]){LETTERS}[^\W\d_]*(?![^\W_])"
_WORD_AMONG_DECIMALS = r"(?<![^\W_])[^\W\d_]{2,}(?![^\W_])"

# The name of a value: `pi =`, `x[2] =`, `Total: 230 ms` or `"pi":`. In "ab:12", a digit is spoilt.
_VARIABLE = r"[^\W\d]\w*\s*(?:\[\w*\]\s*)?(?:[=≈]|:(?! *\d+ *$))"
_FIELD = r"""\w+["']\s*:"""
NAME = rf"\W*\b(?![\da-fA-F]+:(?! *\d+\.))(?:{_VARIABLE}|{_FIELD})"

# What comes before a number's digits: 0x, 3. or 3{.}. Every part of it is optional.
POINT = re.compile(
    r"(?P<prefix>0[xX](?=[\w.])|0[bB](?=[01]+\.))?"
    r"(?:(?P<whole>[0-9]\w{0,7}|[a-fA-F]|)[ \t]*(?:[.·](?!\.)|\{[.,]\}))?"
)

# The text of a comment. One that has a long number is no glue, so that the number is looked at.
_COMMENT = rf"(?!\d|define)(?![^\n]*(?:[\da-fA-F][ ,_]{{0,2}}){{{LONG_RUN}}})[^\n]*"
_GLUE = [
    r"\\[ \t]*(?=\n)",  # a line that goes on
    r"\\[,;:! \\]|\\(?:q?quad|allowbreak|thinspace|newline)\b|[~&](?!\w+;)",  # LaTeX's spaces
    r"&(?:nbsp|thinsp);|<br ?/?>",  # HTML's
    rf"(?<![\w.])(?:#|//|%|-- ){_COMMENT}",
    rf"/\*{_COMMENT}?\*/",
    r"_",  # between groups in source code
    r"\|(?=[ \n])",  # a table's rule
    # The end or the start of a string, but not the name of a JSON object's next field.
    r"""(?:["']|`(?!\d))(?!\w*["'] *:)(?: *(?:\+|\.\.?(?= *["'\n])))?""",
    r"""(?<!\w)[+.] *(?=["'])""",  # an operator that joins strings
    r"\\n",
]
_GLUE_OF_HEX = [r"(?<![\w$])\$(?=[\da-fA-F]{2,}\b(?!\.))"]  # $243f6a88, in Pascal
_GLUE_OF_HEX_WORDS = [r"(?<=\b0)[xX]", r"(?<=\w\w)[uUlLn]{1,3}\b"]  # 0x243f6a88UL
_FIRST_LOOK = 999  # characters, which show whether a stretch is likely to be plain


@cache
class Tokens:
    """Those of one base. The groups of a `prefixed` list each start with 0x."""

    def __init__(self, base: int, prefixed: bool = False) -> None:
        digits = alphabet(base)
        plain = f"{digits}{SEPARATORS}\n"
        glue = "|".join(_GLUE + _GLUE_OF_HEX * (base == 16) + _GLUE_OF_HEX_WORDS * prefixed)
        self.word = WORD if base > 10 else _WORD_AMONG_DECIMALS
        # It starts at a point, a figure, or a word that has only digits of the base.
        self.number = re.compile(rf"(?:(?<![.\d])\.)?(?:\d|\b[{digits}]{{1,99}}(?:\b|\d))")
        self._plain_bytes = plain.encode()
        self._stretch = re.compile(rf"(?:[{plain}]+|{glue})*")
        # A stretch may end within some glue, so any other mark counts as that too.
        prefix = r"\b0[xX]|" if prefixed else ""
        self._glue = re.compile(rf"{prefix}{glue}|[^\w\s,;]")

    def end(self, text: str, at: int, stop: int) -> int:
        """The end of the digits and glue from `at` on, over any number of lines."""
        if self._is_plain(text[at : min(at + _FIRST_LOOK, stop)]) and self._is_plain(text[at:stop]):
            return min(stop, len(text))
        found = self._stretch.match(text, at, stop)
        return found.end() if found else at

    def groups(self, stretch: str) -> str:
        """The stretch, with nothing between its digits but separators and line ends."""
        return stretch if self._is_plain(stretch) else self._glue.sub(" ", stretch)

    def spans(self, text: str, at: int, end: int) -> list[Span]:
        """The parts of a stretch that are between its pieces of glue."""
        stretch = text[at:end]
        if self._is_plain(stretch):
            return [(at, end)]
        glue = (at + edge for found in self._glue.finditer(stretch) for edge in found.span())
        edges = [at, *glue, end]
        return list(zip(edges[::2], edges[1::2], strict=True))

    def _is_plain(self, text: str) -> bool:
        """Whether it has no glue. This takes a fifth of the time that a pattern does."""
        return not text.encode("ascii", "replace").translate(None, self._plain_bytes)


def bare(text: str) -> str:
    """Only its letters and figures, in lower case."""
    return re.sub(r"[\W_]+", "", text).lower()


def widest(text: str) -> int:
    """The length of its longest group."""
    return max(map(len, re.findall(r"\w+", text)), default=0)


def stray(text: str, base: int, line: int) -> DigitFileError:
    """The refusal of a text for a character that is no digit: one beside digits, if any is."""
    other = rf"[^{alphabet(base)}\s,;]"
    among_digits = rf"(?!\.)(?:(?<=\d){other}|{other}(?=\w{{0,9}}\d))"
    kinds = among_digits, rf"(?!\.){other}", other
    found = next(filter(None, (re.search(kind, text) for kind in kinds)), None)
    at = found.start() if found else 0
    cause = f"stray character {text[at : at + 1]!r} among the digits of base {base}"
    context = text[max(at - 10, 0) : at + 11].strip()
    return DigitFileError(f"{cause}, in {context!r}", line)
