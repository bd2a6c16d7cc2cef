"""A number in a text, and the run of digits that it starts."""

import re
from functools import cached_property, lru_cache
from math import log2

from pinth.reading import known
from pinth.reading.claim import (
    LONG_RUN,
    ONE_AN_ITEM,
    SEPARATORS,
    Anchor,
    Claim,
    Notation,
    as_bits,
    unlisted,
)
from pinth.reading.endings import ending_pattern
from pinth.reading.interface import Hints, Span
from pinth.reading.opening import Opening, opening_of, placed_opening
from pinth.reading.tokens import CITATION, POINT, Tokens, bare, widest

CHECKSUM = r"[0-9a-fA-F]{32}(?<![0-9]{32})"  # 32 hex digits in one group, with a letter among them
_SHORT_GROUP = 30  # no checksum goes on from groups under this width
_RESTART_BITS = 60  # so much of the constant's beginning is no accident
_ANCHORED_BITS = 24  # so many right digits, where a counter says, are no accident

_BASE_OF_PREFIX = {"0x": 16, "0b": 2}
_HEX_FLOAT = re.compile(r"0x([\da-f]{1,8})\.([\da-f]+)p([+-]?0*[1-9]\d?)(?!\d)", re.IGNORECASE)
_LIST_START = re.compile(r"[\[{(][ \t,;$&]*$")
_OPENERS = f"{SEPARATORS}\"'+&|.([{{"  # a row may have these before it
# One character that is no digit, between two that are.
_STRAY = re.compile(r"""(?![\s"'(\[{])(?:(?<=\w).[ ,_]?[\da-fA-F]|.\d)""")
_VERSION = re.compile(r"(?i:version|python|[=>]=)\W*\0\d(\.\d\d?){2}\b")  # the NUL is its start
# What a last group may be the start of: another long value, or a word.
_NOT_A_GROUP = r"(?:0[xXbB])?\w{1,3}\.\w{15}|(?=\w*[g-zG-Z])[^\W\d]{2,}\b"


@lru_cache(maxsize=16)
def _restarts(hints: Hints, grouped: bool) -> re.Pattern[str]:
    """A line that goes on from no other: the constant's beginning, or a checksum below groups."""
    starts = [CHECKSUM] if grouped else []
    for base in [hints.base] if hints.base else known.LIKELY_BASES:
        whole, fraction = known.leading(hints.constant, base)
        size = int(_RESTART_BITS / log2(base))
        for digits in (whole + fraction, fraction):
            spaced = r"[\s,;.]*".join(digits[:size])
            starts.append(f"(?i:{spaced})")
    return re.compile(rf"\n[ \t\"']*(?:{'|'.join(starts)})")


class Run:
    """`head` is the text from the number's start on, and `lead` is what its line has before it."""

    opening: Opening
    tokens: Tokens
    restarts: re.Pattern[str]
    claim: Claim

    def __init__(self, head: str, lead: str, line: int, hints: Hints) -> None:
        point = next(POINT.finditer(head))
        prefix = (point["prefix"] or "").lower()
        self.head = head
        self.lead = lead
        self.whole: str | None = point["whole"] and point["whole"].lower()  # before a point
        self.whole_span: Span = point.span("whole")
        self.first_digit = point.end()  # the index in `head`, past any prefix and point

        self.is_prefixed = prefix == "0x"
        self.is_listed = self.is_prefixed or bool(_LIST_START.search(lead))
        self.is_alone = not re.search(r"[\w=:≈]", lead)
        self.is_flush = not lead.strip(_OPENERS) and head[1:3] not in (") ", "] ")  # not "[1] "
        self.is_cited = bool(re.search(CITATION, lead + head[:2]))
        self.is_closed = False  # something other than digits has followed it on its line
        self.is_in_table = False
        self.origin = Anchor(1, 1)  # where it starts, as its counters say
        self.place: int | None = None  # where it starts, if it is known to be the constant's

        self._line = line
        self._hints = Hints(hints.base or _BASE_OF_PREFIX.get(prefix), hints.start, hints.constant)
        self._units = [known.leading(hints.constant, b)[0] for b in (self._hints.base or 10, 2)]
        self._is_grouped = widest(head[:60]) < _SHORT_GROUP
        self._groups = self._first_groups()
        self._read_as(opening_of(self._groups, self._hints, self.whole, self.is_listed))
        if hints.base in (None, 2) and (hex_float := _HEX_FLOAT.match(head)):
            self._read_as_bits(*hex_float.groups())

    @cached_property
    def other(self) -> str | None:
        """The name of another constant that it begins."""
        is_unknown = self.is_long and not self.opening.known
        return known.other_constant(self.whole, self.opening.sample) if is_unknown else None

    @property
    def is_long(self) -> bool:
        return len(self.opening.sample) >= LONG_RUN

    def _first_groups(self) -> str:
        """They are looked at in the widest base, and past one stray character, which becomes z."""
        self.tokens = Tokens(self._hints.base or 16, self.is_prefixed)
        self.restarts = _restarts(self._hints, self._is_grouped)
        head = self.head
        end = self.end(head, self.first_digit, len(head))
        groups = self.tokens.groups(head[self.first_digit : end])
        if self.first_digit:
            is_well_formed = bool(_VERSION.search(f"{self.lead}\0{head[:9]}"))
        else:
            is_well_formed = head.startswith(": ", end)  # a counter
        if is_well_formed or not _STRAY.match(head, end):
            return groups
        further = self.end(head, end + 1, len(head))
        return f"{groups}z{self.tokens.groups(head[end + 1 : further])}"

    def _read_as(self, opening: Opening) -> None:
        self.opening = opening
        self._written_base = 10 if opening.width == ONE_AN_ITEM else opening.base
        self.tokens = Tokens(self._written_base, self.is_prefixed)
        self.restarts = _restarts(self._hints, self._is_grouped and opening.base > 10)
        written_point = None if self.whole is None else len(self.whole)
        notation = Notation(opening.point, written_point, opening.width)
        self.claim = Claim(opening.base, 1, self._line, notation, last_line=self._line)
        self.claim.anchored = self.whole is not None or opening.known
        self._put_at(1 if opening.known else None)

    def _put_at(self, place: int | None) -> None:
        self.place = place
        self.claim.recognised = place is not None

    def _read_as_bits(self, whole: str, fraction: str, exponent: str) -> None:
        """C's 0x1.921fb5p+1 has the bits of pi, but not its hex digits."""
        bits = as_bits(whole + fraction)
        point = 4 * len(whole) + int(exponent)
        if not 0 < point < len(bits):
            return
        opening = opening_of(bits[point:], self._hints._replace(base=2), bits[:point])
        self._read_as(opening._replace(point=point))
        self._written_base = 16
        self.tokens = Tokens(16, True)
        self.claim.notation = Notation(point, 4 * len(whole), as_bits=True)

    def look_near_the_start(self) -> bool:
        """If its digits are the constant's from some place near the start, put it there."""
        if self.whole is not None or self.opening.known or not self.is_long:
            return False
        found = placed_opening(self._groups, self._hints, self.is_listed)
        if found:
            place, opening = found
            self._read_as(opening)
            self._put_at(place)
            self.claim.start = place
        return bool(found)

    def anchor_at(self, anchor: Anchor) -> None:
        """Its first row has that counter. See whether its digits are known to be the constant's."""
        self.claim.anchor = anchor
        sample = self.opening.sample
        around = slice(max(anchor.position - anchor.size - 2, 0), anchor.position + len(sample) + 2)
        subject = sample, self._hints.constant, self.claim.base
        self._put_at(known.place_of(*subject, around, _ANCHORED_BITS) or known.place_of(*subject))

    def is_like_the_constant(self) -> bool:
        """Whether it is known to be, or most of its first digits are right."""
        base = self.claim.base
        whole, fraction = known.leading(self._hints.constant, base)
        truth = fraction if self.whole is None else whole + fraction
        digits = (self.whole or "") + self.opening.sample
        return self.place is not None or known.mostly_agree(digits, truth, base)

    def next_digits(self) -> str | None:
        """The true digits that follow it, if those are near the start."""
        if self.place is None:
            return None
        index = max(self.place - 1 + self.claim.count, 0)
        digits = known.near_start(self._hints.constant, self.claim.base)[index : index + 99]
        return digits if len(digits) > known.SAMPLE else None

    def goes_on_with(self, truth: str, old: "Run", least_bits: int) -> bool:
        """Whether its first digits, written as the old run's are, are meant for those."""
        base = old.claim.base
        digits = bare(unlisted(self._groups, old.opening.width, base, False))[: known.SAMPLE]
        return len(digits) * log2(base) >= least_bits and known.are_meant_for(digits, truth, base)

    def end(self, text: str, at: int, stop: int) -> int:
        """Where its digits from `at` on end. They enter no later line with more than digits."""
        end = self.tokens.end(text, at, stop)
        first = self._past_the_units(text, at)
        if re.match(r"[^\w\n]*\w", text[end : min(end + 99, stop)]):
            end = max(text.rfind("\n", first, end), 0) or self._before_last_group(text, at, end)
        first_line_end = text.find("\n", first, end)
        if first_line_end < 0:
            first_line_end = end
        restart = self.restarts.search(text, first_line_end, end + 400)
        if text[end - 1] == "\n":
            end -= 1
        return min(end, restart.start()) if restart else end

    def _past_the_units(self, text: str, at: int) -> int:
        """Where its digits start, past an integer part that stands by itself as in "3\\n14159"."""
        either = "|".join(r"\s*".join(units) for units in self._units)
        units = rf"(?:({either})\b(?!\s*\1))?" if self.is_alone else ""
        found = re.match(rf"{units}\W*", text[at : at + 99])
        return at + (found.end() if found else 0)

    def _before_last_group(self, text: str, at: int, end: int) -> int:
        """The end without the last group, if that starts the next value or a word."""
        group = end - len(re.split(r"\W", text[max(at, end - 9) : end])[-1])
        is_other = re.match(rf"{self._units[0]}\.\d|{_NOT_A_GROUP}", text[group : end + 20])
        return group if group > at and is_other else end

    def ending(self, text: str) -> re.Match[str] | None:
        """What follows its last character, which starts the text. None if that is stray."""
        found = ending_pattern(self._written_base).match(text, 1)
        if not found:
            return None
        has_stray_point = self.whole and not (self.opening.point or found["exponent"])
        has_stray_suffix = found["suffix"] and self.claim.anchor  # a table's rows have no type
        return None if has_stray_point or has_stray_suffix else found
