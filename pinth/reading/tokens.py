"""The tokens of a line: digits, the glue between and after them, and words."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.support.digit_text import alphabet

SEPARATORS = " \t,;"
LONG_RUN = 20  # no sentence has so long a number, unless it is about these very digits
HASH = re.compile(r"md5|sha-?\d|crc|hash|checksum|isbn|https?:|doi", re.IGNORECASE)
# It has two letters that are no hex digits, so no slip in a group of digits could have made it.
WORD = r"(?<![^\W_])(?:[a-fA-F]*[^\W\d_a-fA-F]){2}[^\W\d_]*(?![^\W_])"
_NAME = (
    r"""\W*\b(?![\da-fA-F]+:)(?:[^\W\d]\w*\s*(?:\[\w*\]\s*)?(?:[=≈]|:(?! *\d+ *$))|\w+["']\s*:)"""
)
LABEL = re.compile(r"""(?:[=:≈"'`]|\b(?:is|equals|approx|define +\w+))[ \t,;\[({$&]*$""")
POINT = re.compile(
    r"(?P<prefix>0[xX](?=[\w.])|0[bB](?=[01]+\.))?"
    r"(?:(?P<whole>[0-9]\w{0,7}|[a-fA-F]|)[ \t]*(?:[.·](?!\.)|\{[.,]\}))?"
)
# An exponent, a type's suffix or a precision mark, and whatever closes a value.
_ENDING = re.compile(
    r"(?:`[0-9.]*)?(?:(?:[eEdD]|\*\^| ?(?:[*x\xd7]|\\times) ?10\^\{?)([+-]?\d{1,3})(?!\d))?"
    r"""(?:(?:[fFlLdDmMqQ]|_?f(?:32|64|128)|_[dqw]p)(?=[,}\]"']| *(?:[;)/!]|$)))?"""
    r"(?:\\[a-z]*dots\b|&hellip;|</\w+>|\W)*"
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
# The first digits of a number, and a stray character among them.
_SPOILT = re.compile(r"(?<!\w)\.?\d[\w.]*(?:[-?:.]\w*[ _]?| )$(?<!: )")
_TYPED = [r"(?<=\b0)[xX]", r"(?<=\w\w)[uUlLn]{1,3}\b"]  # 0x243f6a88UL
_COUNT_OR_DATE = re.compile(
    r"[\d,. ]*\d(?:st|nd|rd|th)?[ ,]*(?:(?:\w+ )?(?:digit|place|decimal|line|byte|bit|char)"
    r"|sec|(?<= )m?s\b|thousand|million|billion|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|\d+\.\d+m?s\b|\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}:\d\d:\d\d\b"
    r"|\d{1,4}(?:\.\d{1,4})?(?:,? [^\W\d_]+){3}|\W*\d{1,6}[^\w.]+\d?\.\d\d",
    re.IGNORECASE,
)


class Tokens:
    """Those of one base. The groups of a `prefixed` list each start with 0x."""

    def __init__(self, base: int, prefixed: bool) -> None:
        digits, glue = alphabet(base), "|".join(_GLUE + _TYPED * prefixed)
        self.plain = re.compile(rf"[{digits}{SEPARATORS}\n]*")
        self._plain_bytes = f"{digits}{SEPARATORS}\n".encode()
        first = (
            rf"""(?=[0-9]|[{digits}]{{1,99}}\b|[{digits}]{{99}})(?!\w{{1,99}}["']\s*:)\w{{1,99}}"""
        )
        self.number = re.compile(rf"(?:(?<![\w.])\.?|(?<=\.\.\.)){first}")
        self._stretch = re.compile(rf"(?:[{digits}{SEPARATORS}\n]+|{glue})*")
        self._glue = re.compile(r"\b0[xX]|" * prefixed + glue + r"|[^\w\s,;]")  # or a part of some

    def end(self, text: str, at: int, stop: int) -> int:
        """Of the digits and glue from `at` on, over any number of lines."""
        if self.plain.fullmatch(text, at, min(at + 999, stop)) and self._is_plain(text[at:stop]):
            return min(stop, len(text))
        found = self._stretch.match(text, at, stop)
        return found.end() if found else at

    def groups(self, stretch: str) -> str:
        """In lower case, with nothing between them but separators and line ends."""
        return (stretch if self._is_plain(stretch) else self._glue.sub(" ", stretch)).lower()

    def _is_plain(self, text: str) -> bool:
        """As `plain` finds, in a fifth of its time."""
        return not text.encode("ascii", "replace").translate(None, self._plain_bytes)


tokens_for = cache(Tokens)


def bare(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).lower()


def widest(text: str) -> int:
    return max(map(len, re.findall(r"\w+", text)), default=0)


def longest_run(line: str, base: int) -> int:
    """The most digits in a row, across separators. Those of other scripts count."""
    runs = re.findall(rf"[\d{alphabet(base)}{SEPARATORS}_]+", line)
    return max((len(bare(run)) for run in runs if re.search(r"\d", run)), default=0)


def _word(base: int) -> str:
    return WORD if base > 10 else r"(?<![^\W_])[^\W\d_]{2,}(?![^\W_])"


def is_prose(line: str, base: int) -> bool:
    """Whether a line that is not clean digits shows that it is no damaged line of them."""
    text, digits = line.strip(SEPARATORS + '"'), alphabet(base)
    if re.match(rf"{_NAME}|\D*?{_word(base)}", text) or _COUNT_OR_DATE.match(text[:100]):
        return True
    if re.match(r"\W*(?:\d|[^\W\d_]+\d\d)", text):
        return bool(HASH.search(text))
    if any(word.strip(digits) for word in re.findall(r"[^\W\d_]{2,}", text)):
        return longest_run(text, base) < 5
    return not re.search(rf"[\d{digits}]", text)


class Standing(NamedTuple):
    """How a number stands on its line."""

    prose: bool  # the line shows itself to be no digits
    mentioned: bool  # in a sentence: it is neither alone, nor given after a label or in quotes
    odd: bool  # more than glue is before it
    spoilt: bool  # that may be its own first digits
    broken: bool  # a stray character ends it
    long: bool  # with the digits past that
    exponent: int
    skipped: int  # the characters of that


def is_alone(lead: str) -> bool:
    return not re.search(r"[\w=:≈]", lead)


@lru_cache(maxsize=256)
def standing(lead: str, first: str, last: str, rest: str, base: int) -> Standing:
    """By what is before it, its first characters and its last, and what is after it."""
    ending = _ENDING.match(rest)
    assert ending  # every part of it is optional
    closer, tail, skipped = last + ending[0], rest[ending.end() :], max(ending.end(1), 0)
    next_value = re.match(_NAME, rest) or re.match(r"\W\w+\.\w", last + rest)
    closed = not tail or next_value or set(closer) & set("\"')]}")
    # Past more digits, words say nothing of these.
    words = re.match(rf"(?:\D|(?<![-?:._])\d(?!\d))*?{_word(base)}", rest[skipped:])
    worded = bool(words) and not (closed or closer.isalnum())
    odd, broken = bool(lead.strip(" \t,;\"'+&|")), not (closed or worded)
    prose = (odd or bool(tail)) and is_prose(lead + first + rest, min(base, 16))
    mentioned = worded or (prose and bool(tail) if is_alone(lead) else not LABEL.search(lead))
    spoilt = _SPOILT.search(lead) or (not prose and re.search(r"[\w?:-]$", lead))
    long = broken and len(bare(first + re.split(r"[^\d _]", rest[1:])[0])) >= LONG_RUN - 2
    faults = odd, bool(spoilt) and "." not in first, broken, long
    return Standing(prose, mentioned, *faults, int(ending[1] or 0), skipped)


def stray(text: str, base: int, line: int) -> DigitFileError:
    other = rf"[^{alphabet(base)}\s,;]"
    found = re.search(rf"(?!\.)(?:(?<=\d){other}|{other}(?=\w{{0,9}}\d))", text) or re.search(
        other, text
    )
    at = found.start() if found else 0
    cause = f"stray character {text[at : at + 1]!r} among the digits of base {base}"
    return DigitFileError(f"{cause}, in {text[max(at - 10, 0) : at + 11].strip()!r}", line)
