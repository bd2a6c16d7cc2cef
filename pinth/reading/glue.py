"""What may stand between the digits of one run, and after the last."""

import re
from functools import cache
from typing import NamedTuple

from pinth.reading.prose import LONG_RUN, SEPARATORS
from pinth.support.digit_text import alphabet

# A comment with a long number in it is no glue, so that the number is looked at.
_REMARK = rf"(?![0-9])(?![^\n]*(?:[0-9][ ,]?){{{LONG_RUN}}})"
_WRAPPING = [
    r"\\[ \t]*(?=\n)",  # a line that goes on
    r"\\[,;:! \\]|\\(?:q?quad|allowbreak|thinspace|newline)\b|[~&](?!\w+;)",  # LaTeX
    r"&(?:nbsp|thinsp);|<br ?/?>",  # HTML
    r"_|(?<=\w)'(?=\w)",  # groups in source code
    rf"(?<![\w.])(?:#|//|%|-- ){_REMARK}[^\n\x01\x02]*|/\*{_REMARK}[^\n\x01\x02]*?\*/",
    r"\|(?=[ \n])",  # a table's rule
]
_WORDS = [r"(?<=\b0)[xX]", r"(?<=\w\w)[uUlLn]{1,3}\b"]  # 0x243f6a88UL
# Strings that are joined, but not the name of a JSON object's next field.
_QUOTED = [r"""["'`](?!\w*["'] *:)""", r"""\+|(?<=["'\s])\.\.?(?=\s*["'])|\\n"""]

# A type's suffix or a precision mark, and whatever closes a value.
_ENDING = re.compile(
    r"(?:(?:[eEdD][+-]?0+)?(?:[fFlLdDmMqQ]|_?f(?:32|64|128)|_[dqw]p)?(?=[;,)}\]\n]| *[;)/!\n])"
    r"|`[0-9.]*)?"
    r"(?:\\[a-z]*dots\b|&hellip;|</\w+>|[^\w\n])*"
)


class Glue(NamedTuple):
    body: re.Pattern[str]  # digits, and all that may be between them
    plain: re.Pattern[str]  # the same with separators alone
    wrapping: re.Pattern[str]

    def body_at(self, text: str, at: int) -> str:
        match = self.body.match(text, at)
        return match[0] if match else ""

    def items(self, body: str) -> str:
        """With nothing between its groups but separators, line ends and counters' gaps."""
        return body if self.plain.fullmatch(body) else self.wrapping.sub(" ", body)


@cache
def glue_for(base: int, quoted: bool = False, prefixed: bool = False) -> Glue:
    plain = rf"[{alphabet(base)}{SEPARATORS}\n\x01\x02]"
    wrapping = "|".join(_WRAPPING + _QUOTED * quoted + _WORDS * prefixed)
    removed = r"\b0[xX]|" * prefixed + wrapping + r"|[^\w\s\x01\x02]"  # or a part of some
    return Glue(
        re.compile(f"(?:{plain}+|{wrapping})*"), re.compile(f"{plain}*"), re.compile(removed)
    )


def after_ending(text: str, at: int) -> int:
    match = _ENDING.match(text, at)
    assert match  # every part of it is optional
    return match.end()
