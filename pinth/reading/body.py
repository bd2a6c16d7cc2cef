"""Takes the digits of a run, from its start to whatever ends it, many lines at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from math import log2

from pinth.errors import DigitFileError
from pinth.reading.archives import BLOCK
from pinth.reading.claim import Claim, Hints
from pinth.reading.counters import GAPS
from pinth.reading.glue import after_ending
from pinth.reading.opening import leading, near
from pinth.reading.prose import SEPARATORS, has_word, is_prose, stray
from pinth.reading.start import Start
from pinth.reading.text import Cursor

_MARGIN = 400  # characters that are seen past those that are taken
_SEPARATORS = str.maketrans("", "", SEPARATORS)
_NAME = re.compile(
    r"""\W*\b(?:[^\W\d]\w*\s*(?:\[\w*\]\s*)?(?:[=≈]|:(?![ \t]*\d+[ \t]*(?:\n|$)))|\w+["']\s*:)"""
)
# A point that digits follow, and not an ellipsis or a full stop.
_VALUE = re.compile(r"(?<=\W)(?:0[xX])?(\w{1,8})\.(?=\w|[^\w.]*\d)(\w*)")


@lru_cache(maxsize=16)
def _on_a_new_line(digits: str) -> re.Pattern[str]:
    return re.compile(r"\n[ \t\x01\"']*" + r"[\s,;\x01\x02]*".join(digits), re.IGNORECASE)


class Body:
    """Adds to the last of `claims`, and begins another wherever the counters jump."""

    def __init__(self, start: Start, claim: Claim, hints: Hints) -> None:
        self._start, self.claims, self._hints = start, [claim], hints
        self._whole_left, self._true = start.reading.whole, leading(hints.constant, claim.base)
        # 60 bits of the run's own beginning are no accident: with them, it starts again.
        beginning = self._true[0] * bool(start.whole or start.reading.whole) + self._true[1]
        self._again = _on_a_new_line(beginning[: int(60 / log2(claim.base))])

    def read(self, cursor: Cursor, lead: str, lines: int | None) -> Iterator[Claim]:
        """At most so many lines. It yields as it goes, and an early fault leaves the cursor."""
        counters, size = self._start.counters, 2 * _MARGIN
        before, skipped = f"\n{lead}", self._start.skipped
        while True:
            seen = before + cursor.peek(size + _MARGIN)
            text, found = counters.split(seen)
            cut = len(text) if len(seen) - len(before) < size + _MARGIN else self._cut(text)
            if lines:
                cut = len("\n".join(text.split("\n")[: lines + 1]))
            line = cursor.line - bool(before)
            end = self._extent(text, skipped, cut, line)
            taken = text[: 2 if text.startswith("\n\1") else 1][:skipped] + text[skipped:end]
            self._take(taken, counters.take(taken, found, line), line)
            more = end == cut < len(text) and not lines
            if counters.forms:  # the text has lost characters, but no line ends
                end = len("\n".join(seen.split("\n")[: text.count("\n", 0, end) + 1]))
            cursor.advance(end - len(before))
            yield self.claims[-1]
            if not more:
                return
            before, skipped, size = "", 0, min(4 * size, BLOCK)

    def _cut(self, text: str) -> int:
        """Before a line end; or within a long line, after a separator or between two digits."""
        most = max(len(text) - _MARGIN, 2)
        end = text.rfind("\n", 1, most + _MARGIN * bool(self._start.counters.forms))
        inner = max(text.rfind(separator, most - 80, most) for separator in SEPARATORS)
        return end if end > self._start.skipped else inner + 1 or most

    def _extent(self, text: str, at: int, cut: int, line: int) -> int:
        """Where the run ends in a text that starts on that line; or `cut`, if it goes on."""
        base, glue = self.claims[0].base, self._start.glue
        end = at + len(glue.body_at(text, at))
        first = re.compile(r"\w").search(text, at) if at else None
        if again := self._again.search(text, first.end() if first else at, end):
            return min(again.start(), cut)
        if end >= cut:
            return cut

        # A point after a group of its own starts the next value.
        value = _VALUE.search(text, max(end - 10, at), end + 200)
        if value and value.end(1) == end:
            whole, fraction = value[1].lower(), value[2].lower()
            if whole == self._true[0] or (
                fraction[4:] and near(whole + fraction, "".join(self._true))
            ):
                return value.start() - (text[value.start() - 1] == "\n")

        # Or the digits are closed; or a later line is none of theirs; or words follow them.
        begins, ends = text.rfind("\n", at, end) + 1, (text + "\n").index("\n", end)
        whole_line, rest = text[begins:ends].translate(GAPS), after_ending(text, end)
        counted = len(whole_line) < ends - begins  # so it is a line of theirs, and has no suffix
        spoilt = text[end].isalnum() or (begins and rest < ends)
        if counted and spoilt and not has_word(whole_line, base):
            raise stray(text, end, base, line + text.count("\n", 0, end))
        if begins and (_NAME.match(whole_line) or not re.search(r"\w", text[begins:end])):
            lead = re.split(r"\b\d{3}", whole_line)[0]
            if _NAME.match(whole_line) or has_word(lead, base) or is_prose(whole_line, base, True):
                return begins - 1
        elif begins and rest < ends and is_prose(whole_line, base, beside_digits=True):
            return begins - 1
        elif rest >= ends or _NAME.match(text, end) or set(text[end - 1 : rest]) & set("\"')]}"):
            return end
        elif not text[end - 1 : rest].isalnum() and has_word(
            re.split(r"\d\d", text[rest:ends])[0], base
        ):
            if begins:  # it may be a sentence that starts with a number
                above = sum(map(str.isalnum, glue.items(text[at:begins]))) - self._whole_left
                number = line + text.count("\n", 0, begins)
                self.claims[-1].joints.append((self.claims[-1].count + above, number, number))
            return end
        raise stray(text, end, base, line + text.count("\n", 0, end))

    def _take(self, text: str, positions: list[int], line: int) -> None:
        start, claim = self._start, self.claims[-1]
        groups = start.glue.items(text).lower()
        if start.items.width and (last := re.search(r"(\w+)\W*$", groups[-200:])):
            claim.padding = start.items.width - len(last[1]), start.items.width
        digits = start.items.digits(groups, bool(self._whole_left)).translate(_SEPARATORS)
        if start.items.base and "?" in digits:
            line += digits.count("\n", 0, digits.index("?"))
            raise DigitFileError(f"an item of the list is no digit of base {claim.base}", line)
        done = 0
        for at, anchor, jumped in (
            start.counters.anchors(digits, positions) if self._hints.start is None else ()
        ):
            line, done = self._add(digits[done:at], line), at
            if jumped:
                self.claims.append(Claim(claim.base, 1, first_line=line + 1, anchor=anchor))
            elif start.counters.excerpt and not (start.known or claim.count):
                claim.anchor = anchor
        self._add(digits[done:], line)

    def _add(self, digits: str, line: int) -> int:
        """Returns the line that they end on."""
        claim, end = self.claims[-1], line + digits.count("\n")
        digits = digits.translate(GAPS) if self._start.counters.forms else digits
        if kept := len(digits.rstrip("\n")):
            claim.last_line = end - (len(digits) - kept)
        while self._whole_left and (rest := digits.lstrip("\n")):
            line += len(digits) - len(rest)
            claim.whole, digits = (claim.whole or "") + rest[0], rest[1:]
            self._whole_left -= 1
        claim.add(line, digits, self._hints)
        return end
