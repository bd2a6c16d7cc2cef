"""What may follow a run's last digit on its line, and what may not."""

import re
from functools import cache

from pinth.reading.claim import SEPARATORS
from pinth.reading.tokens import GAP, NAME, Tokens, bare
from pinth.support.digit_text import alphabet

_PRECISION = r"`[0-9.]*"  # Mathematica's, as in 3.14159`20
_POWER = r"[+-]?\d{1,3}(?=[fFlL]?\b)"
_EXPONENT = (
    rf"(?:[eEdD]|\*\^| ?(?:[*x\xd7]|\\times) ?10\^\{{?){_POWER}"
    # Fortran's q, Lisp's s, f and l, and C's p. In 26S35, a digit is spoilt.
    rf"|[qQsSfFlLpP](?=[+-]|0*[0-2][fFlL]?\b){_POWER}"
)
# A type, as in 3.14f, 3.14_f64 or 3.14_dp. The value ends with it.
_SUFFIX = r"""(?:[fFlLdDmMqQ]|_?f(?:32|64|128)|_[dqw]p)(?=[,}\]"']| *(?:[;)/!]|$))"""

_ELLIPSIS_OR_MARK = r"\\[a-z]*dots\b|&hellip;|</\w+>|\W"
_CLOSING = r"""["']|[)\]}](?!(?: ?\d,?){3})|$"""  # a bracket with more digits after it is stray
_CLOSED = rf"""(?<=["'])|(?:{_ELLIPSIS_OR_MARK})*(?:{_CLOSING})"""
_NEXT_VALUE = rf"{NAME}|(?<=\W)\w+\.\w"
# Before the words may come a factor, a power or a tolerance, as in "* 2" or "+/- 1", but no digits.
_UP_TO_A_WORD = r"(?:(?<=\W)|(?=\W))(?:(?:[*/^(]|/-) ?\d+|\D)*?(?<!&)"

# What looks like a word or another number after the digits, but a slip could have made of a group.
SLIPPED = re.compile(rf"{GAP}*((?=\S{{3}})[a-fA-F]*[^\s\d][a-fA-F]*(?= )|\w{{1,3}}\.\w{{3}})")

_LOOKS_LIKE_FIGURES = re.compile("[OolISBZ]+")  # as a scanner reads 0, 1, 5, 8 and 2
_MORE_THAN_A_YEAR = 5  # figures at the end of a line, as in "3.14159 or 99999"
_MORE_THAN_A_COUNT = 8  # figures in several groups, as in "3.14159 or 9999 9999 and so on"


@cache
def ending_pattern(base: int) -> re.Pattern[str]:
    """An exponent, a suffix, and then what closes a value, or the next value, or words."""
    words = _UP_TO_A_WORD + Tokens(base).word
    return re.compile(
        rf"(?:{_PRECISION})?(?P<exponent>{_EXPONENT})?(?P<suffix>{_SUFFIX})?"
        rf"(?:{_CLOSED}|{_NEXT_VALUE}|(?P<words>{words}))"
    )


@cache
def _past_a_word(base: int) -> re.Pattern[str]:
    digit = f"[{alphabet(base)}]"
    group = rf"(?={digit}*\d){digit}+(?!\w|[.:/-]\w)"
    word = rf"(?<=\w)(?:{GAP}+(?P<word>[^\W\d]+)|[ \t]+(?P<mark>[#%]|//|--))"
    groups = rf"(?P<groups>{group}(?:{GAP}+{group})*)"
    return re.compile(rf"{word}{GAP}+{groups}(?P<last>[^\w\n]*$)?", re.MULTILINE)


def figures_past_a_word(text: str, at: int, base: int, count: int) -> str | None:
    """Why to refuse a line that goes on in digits after one stray word: 3.14159 lOSB 99999.

    `at` is where a run's `count` digits stop. A short remark is let be, such as "in 1962".
    """
    while at and text[at - 1] in SEPARATORS:
        at -= 1
    found = _past_a_word(base).match(text, at)
    if not found:
        return None
    word = found["word"] or found["mark"]
    figures = bare(found["groups"])
    is_count = figures == str(count)
    ends_the_line = found["last"] is not None and len(figures) >= _MORE_THAN_A_YEAR
    are_groups = len(found["groups"].split()) > 1 and len(figures) >= _MORE_THAN_A_COUNT
    if is_count or not (ends_the_line or are_groups or _LOOKS_LIKE_FIGURES.fullmatch(word)):
        return None
    context = (text[max(at - 10, 0) : at].rpartition("\n")[2] + found[0][:30]).strip()
    return f"stray word {word!r} among the digits, in {context!r}"
