"""A number in a text, and the run of digits that it starts."""

from __future__ import annotations

import re
from functools import lru_cache

from pinth.errors import DigitFileError
from pinth.reading.claim import Claim, Hints
from pinth.reading.opening import (
    AHEAD,
    ONE_AN_ITEM,
    beginnings,
    begins,
    leading,
    opening_of,
    unlisted,
)
from pinth.reading.tokens import (
    LABEL,
    LONG_RUN,
    POINT,
    SEPARATORS,
    bare,
    is_alone,
    tokens_for,
    widest,
)

# What a last group may be the start of: another long value, or a word.
_NOT_A_GROUP = r"(?:0[xXbB])?\w{1,3}\.\w{15}|(?=\w*[g-zG-Z])[^\W\d]{2,}\b"
_APART = re.compile(r"\n\s*\n\w{32,128}\s*$")  # as a checksum may be


@lru_cache(maxsize=16)
def _beginning(hints: Hints, bits: int) -> re.Pattern[str]:
    """Of the constant, on a new line."""
    starts = "|".join(map(r"[\s,;.]*".join, beginnings(hints, bits)))
    starts = re.sub(r"(?<!\\)[a-z]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", starts)
    return re.compile(rf"\n[ \t\"']*(?:{starts})")


def _heading_end(text: str, at: int, end: int, given: bool, hints: Hints) -> int:
    """Of a number just above the constant's first digits, unless it is one of them; or else 0."""
    exact, head = _beginning(hints, 20), text[at : min(end + 20, at + 150)]
    if given and exact.match("\n" + head):
        return 0
    if below := exact.search(head, 0, 70):
        return at + below.start()
    first, _, rest = head.partition("\n")
    with_a_typo = bare(rest)[12:] and begins(bare(rest)[:20], hints)
    return (
        at + len(first) if with_a_typo and not (first[24:] or begins(bare(head)[:20], hints)) else 0
    )


class Run:
    def __init__(self, lead: str, text: str, at: int, line: int, hints: Hints) -> None:
        """`lead` is before it on its line."""
        point, head = POINT.match(text, at), "\n" + text[at : at + 400]
        assert point  # every part of it is optional
        prefix, whole = (point["prefix"] or "").lower(), point["whole"] and point["whole"].lower()
        self.lead, self.alone, self.whole, self.start = lead, is_alone(lead), whole, point.end()
        said = Hints(hints.base or {"0x": 16, "0b": 2}.get(prefix), hints.start, hints.constant)
        wide = tokens_for(said.base or 16, prefixed := prefix == "0x")
        end = wide.end(text, self.start, self.start + AHEAD)

        given = self.alone or bool(LABEL.search(lead))
        self.limit = 0 if whole is not None else _heading_end(text, at, end, given, said)
        groups = wide.groups(text[self.start : self.limit or end])
        if not self.limit and re.match(r"\w|\.\w", text[end : end + 2]):  # the last is not its own
            groups = groups[:-99] + re.sub(r"(?<=\w)\W+\w+$", "", groups[-99:])
        listed = prefixed or bool(re.search(r"[\[{(][ \t,;$&]*$", lead))
        self.opening = opening = opening_of(groups, listed, whole, said)
        first = groups.lstrip().partition("\n")[0]
        self.long = len(opening.sample if self.alone else bare(first)) >= LONG_RUN
        self.widest, self.true_whole = widest(first), leading(hints.constant, opening.base)[0]
        # 60 bits of the beginning are no accident, even just below other digits.
        self._restart = _beginning(said, 60)
        self.restarts, self.closed = bool(self._restart.match(head)), False

        self.claim = Claim(opening.base, 1, None if opening.exponent else whole or None, line, line)
        self.claim.anchored = whole is not None or opening.familiar
        self._hints, self._whole_left = hints, opening.whole
        self._tokens = tokens_for(10 if opening.width == ONE_AN_ITEM else opening.base, prefixed)

    def end(self, text: str, at: int, stop: int) -> int:
        """Of its digits from `at` on. They go into no later line that has more than digits."""
        end = self._tokens.end(text, at, stop)
        last = end - (text[end - 1] == "\n") if end == stop else text.rfind("\n", at, end)
        if last >= 0:
            first = at + len(re.split(r"\w", text[at : min(at + 99, end)])[0])
            again = self._restart.search(text, first, end + 400)
            apart = _APART.search(text, max(at, last - 200), last)
            return min([last, *(each.start() for each in (again, apart) if each)])
        group = end - len(re.split(r"\W", text[max(at, end - 9) : end])[-1])
        other = re.match(rf"{self.true_whole}\.\d|{_NOT_A_GROUP}", text[group : end + 20])
        return group if group > at and other else end

    def add(self, stretch: str, line: int, exponent: int) -> int:
        """Returns the line that the stretch ends on."""
        claim, width, digits = self.claim, self.opening.width, self._tokens.groups(stretch)
        if width > ONE_AN_ITEM and (last := re.search(r"(\w+)\W*$", digits[-200:])):
            claim.padding = width - len(last[1]), width
        digits = unlisted(digits, width, claim.base, self._whole_left > 0)
        digits = digits.encode().translate(None, SEPARATORS.encode()).decode()
        if width == ONE_AN_ITEM and "?" in digits:
            line += digits.count("\n", 0, digits.index("?"))
            raise DigitFileError(f"an item of the list is no digit of base {claim.base}", line)
        if self.opening.exponent and not (claim.count or claim.whole):
            digits = f"{self.whole}{digits}".lstrip("0")
        last_line = line + digits.count("\n")
        if kept := len(digits.rstrip("\n")):
            claim.last_line = last_line - (len(digits) - kept)
        while self._whole_left and (rest := digits.lstrip("\n")):
            line += len(digits) - len(rest)
            claim.whole, digits = (claim.whole or "") + rest[0], rest[1:]
            self._whole_left -= 1
        claim.add(line, digits, self._hints)
        right = -claim.count if exponent and self.whole is None else self.opening.exponent
        claim.scale = exponent - right
        return last_line
