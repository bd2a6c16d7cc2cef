"""A number in a text, and the run of digits that it starts."""

import re
from functools import lru_cache
from math import log2

from pinth.errors import DigitFileError
from pinth.reading.claim import Anchor, Claim, Hints
from pinth.reading.opening import BASES, ONE_AN_ITEM, leading, opening_of, other_constant, unlisted
from pinth.reading.tokens import HASH, LONG_RUN, POINT, SEPARATORS, Tokens, widest

_STRAY = re.compile(r"""(?![\s"'(\[{])(?:(?<=\w).[ ,_]?[\da-fA-F]|.\d)""")
CHECKSUM, _BETWEEN = r"[0-9a-fA-F]{32}(?<![0-9]{32})", r"[\s,;.]*"
# What a last group may be the start of: another long value, or a word.
_NOT_A_GROUP = r"(?:0[xXbB])?\w{1,3}\.\w{15}|(?=\w*[g-zG-Z])[^\W\d]{2,}\b"


@lru_cache(maxsize=16)
def _breaks(hints: Hints, grouped: bool) -> re.Pattern[str]:
    """A line that goes on from no other. 60 bits of the constant's beginning are no accident."""
    starts = [CHECKSUM] * grouped  # below short groups
    for base in [hints.base] if hints.base else BASES:
        (whole, fraction), size = leading(hints.constant, base), int(60 / log2(base))
        starts += (f"(?i:{_BETWEEN.join(each[:size])})" for each in (whole + fraction, fraction))
    return re.compile(rf"\n[ \t\"']*(?:{'|'.join(starts)})")


class Run:
    def __init__(self, head: str, lead: str, line: int, hints: Hints) -> None:
        """`head` starts with it, after `lead` on its line. A row is `flush`, and a tag is not."""
        point = next(POINT.finditer(head))  # at the start, since every part of it is optional
        prefix, whole = (point["prefix"] or "").lower(), point["whole"] and point["whole"].lower()
        self.head, self.lead, self.whole, self.start = head, lead, whole, point.end()
        self.alone, self.cited = not re.search(r"[\w=:≈]", lead), re.search(HASH, lead + head[:2])
        self.flush = not lead.strip(f"{SEPARATORS}\"'+&|.([{{") and head[1:3] not in (") ", "] ")
        said = Hints(hints.base or {"0x": 16, "0b": 2}.get(prefix), hints.start, hints.constant)
        self._units = [leading(hints.constant, base)[0] for base in (said.base or 10, 2)]

        # It is looked at in the widest base, and even past one stray character, which is a fault.
        self.tokens = Tokens(said.base or 16, prefix == "0x")
        self.breaks = _breaks(said, grouped := widest(head[:60]) < 30)
        end = self.end(head, self.start, len(head))
        groups = self.tokens.groups(head[self.start : end])
        version = re.search(r"(?i:version|python|[=>]=)\W*\0\d(\.\d\d?){2}\b", f"{lead}\0{head:.9}")
        if _STRAY.match(head, end) and not (version if self.start else head.startswith(": ", end)):
            groups += "z" + self.tokens.groups(head[end + 1 : self.end(head, end + 1, len(head))])
        listed = prefix == "0x" or bool(re.search(r"[\[{(][ \t,;$&]*$", lead))
        self.opening = found = opening_of(groups, said, whole, listed)
        self.long = len(found.sample) >= LONG_RUN
        self.other = other_constant(whole, found.sample) if self.long and not found.known else None

        self.tokens = Tokens(10 if found.width == ONE_AN_ITEM else found.base, prefix == "0x")
        self.breaks = _breaks(said, grouped and found.base > 10)
        self.claim = Claim(found.base, 1, None, line, line, whole is not None or found.known)
        self.closed, self.origin, self._hints = False, Anchor(1, 1), hints  # as its counters say
        self._before, self._whole_left = whole or "", found.point  # the written point, the true one

    def end(self, text: str, at: int, stop: int) -> int:
        """Of its digits from `at` on. They go into no later line that has more than digits."""
        end, head = self.tokens.end(text, at, stop), text[at : at + 99]
        units = r"(?:({}|{})\b(?!\s*\1))?".format(*self._units) * self.alone
        first = at + len(head) - len(re.sub(rf"^{units}\W*", "", head))
        if re.match(r"[^\w\n]*\w", text[end : min(end + 99, stop)]):
            group = end - len(re.split(r"\W", text[max(at, end - 9) : end])[-1])
            other = re.match(rf"{self._units[0]}\.\d|{_NOT_A_GROUP}", text[group : end + 20])
            end = max(text.rfind("\n", first, end), 0) or (group if group > at and other else end)
        again = self.breaks.search(text, text.find("\n", first, end) % (end + 1), end + 400)
        return min(end - (text[end - 1] == "\n"), again.start() if again else end)

    def ending(self, text: str) -> re.Match[str] | None:
        """After its last character, which starts the text; unless a stray one has broken it."""
        found = self.tokens.ending.match(text, 1)
        misplaced = found and self.whole and not (self.opening.point or found["exponent"])
        return None if misplaced or (found and found["suffix"] and self.claim.anchor) else found

    def add(self, stretch: str, line: int, exponent: int) -> int:
        """Returns the line that the stretch ends on."""
        claim, width, digits = self.claim, self.opening.width, self.tokens.groups(stretch)
        if width > ONE_AN_ITEM and (last := re.search(r"(\w+)\W*$", digits[-200:])):
            claim.padding = width - len(last[1]), width
        digits = unlisted(digits, width, claim.base, self.whole is None and self._whole_left > 0)
        digits = digits.encode().translate(bytes(range(256)).lower(), SEPARATORS.encode()).decode()
        if width == ONE_AN_ITEM and "?" in digits:
            line += digits.count("\n", 0, digits.index("?"))
            raise DigitFileError(f"an item of the list is no digit of base {claim.base}", line)
        count, digits, self._before = claim.count, self._before + digits, ""
        while self._whole_left and (rest := digits.lstrip("\n")):
            line += len(digits) - len(rest)
            claim.whole, digits = (claim.whole or "") + rest[0], rest[1:]
            self._whole_left -= 1
        claim.add(line, digits, self._hints)
        end = line + len(digits) - (claim.count - count)  # what is no digit is a line's end
        claim.last_line, claim.after = end - len(digits) + len(digits.rstrip("\n")), ()
        if exponent or self.whole is not None:
            written = claim.count + self.opening.point if self.whole is None else len(self.whole)
            claim.scale = exponent + written - self.opening.point
        return end
