"""Finds the runs of digits in a file or a text, in one pass. docs/digit-files.md has the stages."""

import re
from collections.abc import Iterable
from typing import BinaryIO

from pinth.reading import ycd
from pinth.reading.archives import BLOCK, Source, reading_memory
from pinth.reading.claim import Anchor, Claim, Contents, Hints
from pinth.reading.findings import Findings
from pinth.reading.layout import Layout
from pinth.reading.opening import leading
from pinth.reading.run import CHECKSUM, Run
from pinth.reading.text import decoded, in_lines
from pinth.reading.tokens import SEPARATORS, SLIPPED, Tokens, bare, stray

_LOOK = 1500  # the characters that a number is judged by
_VALUE, _SEQUEL, _ASIDE = "value", "sequel", "aside"
_LABEL = re.compile(r"""(?:[=:≈"'`]|\d\.\.|\b(?:is|equals|approx|define +\w+))[ \t,;\[({$&]*$""")
_UNITS = re.compile(r"(?<!\w\w)(?<!\d\.)\w{1,3}\. *\n")  # but not a word's end, or a version's
_PI = re.compile(r"(?<![a-z])pi(?![a-z])|π", re.IGNORECASE)
_PI_ITSELF = re.compile(r"""(?:^|[a-z]{2} |["'$\\])(?:pi|π)(?: is)?[ =:≈"']*$""", re.IGNORECASE)


def read_file(file: BinaryIO, hints: Hints = Hints()) -> Contents:  # noqa: B008
    source = Source(file, hints)
    if source.first.startswith(ycd.MAGIC):
        return Contents([ycd.read_ycd(source, hints)])
    ycd.refuse_bare_words(source.first, hints)
    return _Reader(hints, Findings(hints, source.size, source)).read(decoded(source, hints))


def read_text(text: str, hints: Hints = Hints()) -> Contents:  # noqa: B008
    hints.reserve(reading_memory(len(text)))
    texts = (text[at : at + BLOCK] for at in range(0, len(text), BLOCK))
    return _Reader(hints, Findings(hints, len(text))).read(texts)


class _Reader:
    def __init__(self, hints: Hints, findings: Findings) -> None:
        self._hints, self._found = hints, findings
        self._number = Tokens(hints.base or 16).number
        self._whole, fraction = leading(hints.constant, 10)
        gap, point = r'[ ,;"\n]', rf"{self._whole}\."
        self._bare_value = re.compile(rf"({gap}*){point}({fraction[:2]}[0-9]*)(?={gap}+{point}\d)")
        self._value: Run | None = None  # the last one
        self._beside: Run | None = None  # which only empty lines and furniture have followed
        self._anchor: Anchor | None = None  # for the next digits
        self._safe = 0  # the last line of prose, or where a value starts
        self._text, self._stop, self._line, self._in_table = "", 0, 1, False  # of the passage

    def read(self, texts: Iterable[str]) -> Contents:
        layout = Layout(self._hints)
        for block, stop in in_lines(texts):
            passages = list(layout.passages(block, stop))
            self._text, self._stop = "".join([*(each[1] for each in passages), block[stop:]]), 0
            for self._line, text, self._in_table, anchor in passages:
                at, self._stop = self._stop, self._stop + len(text)
                self._anchor = anchor or self._anchor
                if not text:
                    self._found.pass_over(self._line, self._line)
                    self._found.join(self._beside, self._line + 1)
                while at < self._stop:
                    at = self._read_line(at)
                self._found.watch(self._beside, len(text))
        return self._found.contents()

    def _take_bare_values(self, at: int) -> int:
        """Decimal ones go by in bulk, while each has another after it."""
        while found := self._bare_value.match(self._text, at, self._stop):
            self._line, at = self._line + found[1].count("\n"), found.end()
            self._found.claims.append(claim := Claim(10, 1, self._whole, self._line, self._line))
            claim.add(self._line, found[2], self._hints)
        return at

    def _line_end(self, at: int) -> int:
        return self._text.find("\n", at, self._stop) % (self._stop + 1)

    def _read_line(self, at: int) -> int:
        """And the lines that its last run goes on over. Returns where the next one starts."""
        text, first, above, last, since = self._text, self._line, self._beside, None, at
        if line := text[at : self._line_end(at)].strip(SEPARATORS):
            base = 16 if self._anchor else above.claim.base if above else self._hints.base or 10
            prose = not self._in_table and Tokens(min(base, 16)).is_prose(line, apart=not above)
            self._anchor, self._safe = (None, first) if prose else (self._anchor, self._safe)
            while found := self._number.search(text, at, self._line_end(at)):
                mark = "" if not last else "=" if last is self._value else ":"
                lead = mark + text[max(since, found.start() - 99) : found.start()]
                run, at = self._take(self._run_at(found.start(), lead), found.start(), prose)
                last, since = (run, at) if run else (last, since)
            if not (self._value and self._value.claim.last_line >= first):
                self._pass_over(line, first, prose, last)
            goes_on = last and (last is self._value or last.long or (last.alone and not prose))
            self._beside, self._anchor = last if goes_on else None, None
        self._line += 1
        return self._line_end(at) + 1

    def _pass_over(self, line: str, number: int, prose: bool, aside: Run | None) -> None:
        """The line has no value, and must be no damaged row of one."""
        value, above, long = self._value, self._beside, aside if aside and aside.long else None
        damaged = not (prose or (long and long.alone and not self._anchor))
        error = stray(line, value.claim.base if value else self._hints.base or 10, number)
        adjoins = value and value is above and not value.closed and re.search(r"\d|^\W", line)
        outweighs = value and (self._in_table or len(bare(line)) > max(value.claim.count, 8))
        if damaged and (self._anchor or adjoins or outweighs or (long and not long.whole)):
            raise error
        for text in (line, aside.head) if aside and not damaged else (line,):
            digits = bare(re.split(f"{value.tokens.word}|<", text[:99])[0])[:7] if value else ""
            if value and len(digits) > (1 if damaged else 4):
                value.claim.after = *value.claim.after[:3], (digits, error)  # the first, and last
        clean = aside and aside is self._found.first and aside.flush and not aside.whole
        self._found.damage = self._found.damage if prose or clean else error
        self._found.pass_over(number, aside.claim.last_line if aside else number)

    def _run_at(self, at: int, lead: str) -> Run:
        """Unless it plainly begins the constant, it is looked at again: as a row, or a heading."""
        hints, anchor, value, room = self._hints, self._anchor, self._value, self._stop - at
        run = Run(self._text[at : at + _LOOK], lead, self._line, hints)
        begins = run.opening.known and (not anchor or anchor.position <= anchor.size + 2)
        if anchor and run.flush and run.whole is None and not begins:  # a table has one base
            base = value.claim.base if value and value.claim.last_line == self._line - 1 else None
            run = Run(run.head, lead, self._line, hints._replace(start=2, base=hints.base or base))
            run.claim.anchor = anchor
        elif (run.opening.agreed < 6 or run.whole == "0") and not _UNITS.match(self._text, at):
            run = run if room > _LOOK else Run(run.head[:room], lead, self._line, hints)
        return run

    def _continued(self, new: Run, prose: bool) -> Run | None:
        """The run that it goes on from. One with no digits after its point has a full stop."""
        old, anchor = self._beside or self._value, new.claim.anchor
        row = new.flush and (new.long or not prose)
        told = new.long and not (new.alone or new.cited or _LABEL.search(new.lead))
        if not (old and (row or told)) or (new.whole is not None and new.opening.sample):
            return None
        beside, claim = old is self._beside, old.claim
        if anchor:
            if beside and old.long and not (claim.anchored or claim.anchor):
                claim.anchor = old.origin = Anchor(anchor.position - claim.count, anchor.size)
            alike = beside or not new.long or claim.base in (new.claim.base, 8)
            off = anchor.position - old.origin.position - claim.count
            counts_on = min(abs(off), abs(off + old.origin.size - anchor.size)) <= 2  # or slips
            return old if old is self._value and alike and counts_on else None
        settled = beside and not old.closed and (old is self._value or old.long)
        checksum = claim.base <= 10 and re.match(CHECKSUM, new.head)
        broken = claim.count and (checksum or old.breaks.match("\n" + new.head))
        return None if broken or (not settled and (new.opening.known or new.other)) else old

    def _role(self, new: Run, given: bool, prose: bool) -> str | None:
        """Of one that goes on from no other. An aside counts only if the text has no value."""
        likely = new.alone or _PI.search(new.lead) or re.fullmatch(r"=[^\w=]*", new.lead)
        at_point = new.whole == leading(self._hints.constant, new.claim.base)[0] and not new.other
        known = new.opening.known or (at_point and likely)
        first = new.flush and not (self._value or new.whole or prose)
        meant = known or first or _PI_ITSELF.search(new.lead)
        if new.claim.anchor or (known and given) or (new.long and meant and not new.other):
            return _VALUE
        offered = given and (likely or at_point or new.whole in ("", "0"))
        return _ASIDE if new.long or known or offered else None

    def _take(self, new: Run, at: int, prose: bool) -> tuple[Run | None, int]:
        """The run that has the number, unless it is a part of the prose; and where it ends."""
        text, old, damage = self._text, self._continued(new, prose), self._found.damage
        run, start = (old, at) if old else (new, at + new.start)
        end = run.end(text, start, self._stop)
        rest = text[end : min(end + 200, self._line_end(end))]
        ending = run.ending(text[end - 1] + rest)
        worded, glued = ending and ending["words"], new.lead[-1:].isalnum()
        stated = (new.opening.known or not prose) if new.alone else _LABEL.search(new.lead)
        given = bool(stated) and not worded
        role = _SEQUEL if old else self._role(new, given, prose)
        if not (role and ending and end > at) or glued:
            if role == _VALUE or (new.long and not new.cited and (glued or not prose)):
                near = new.lead + new.head[:9] if glued or not rest else text[at:end][-20:] + rest
                raise stray(near, run.claim.base, self._line)
            if new.long:
                self._found.set_aside(new, False)
            return None, max(min(end, self._line_end(at)), at + 1)
        if (new.claim.anchor or run is self._value) and damage and (damage.line or 0) > self._safe:
            raise damage  # it may be their first row
        if role == _VALUE:
            self._found.add(new)
            self._value, self._safe = new, self._line
        elif role == _ASIDE:
            self._found.set_aside(new, given)
        elif worded or run.closed or not (new.alone and run is self._beside):
            self._found.join(run, self._line)
        if anchor := self._anchor:
            run.origin = Anchor(anchor.position - run.claim.count, anchor.size)
        self._line = run.add(text[start:end], self._line, int(ending["exponent"] or 0))
        if group := SLIPPED.match(rest):
            run.claim.after = ((group[1][:7].lower(), stray(rest, run.claim.base, self._line)),)
        run.closed, end = bool(rest), end + max(ending.end("exponent") - 1, 0)
        return run, self._take_bare_values(end) if role == _VALUE and run.claim.base == 10 else end
