"""Finds the runs of digits in a file or a text, in one pass. docs/digit-files.md has the stages."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import BinaryIO

from pinth.reading import roles, ycd
from pinth.reading.archives import BLOCK, Source
from pinth.reading.claim import Anchor, Claim, Contents, Hints
from pinth.reading.findings import Findings
from pinth.reading.layout import FURNITURE, ROWS, Layout
from pinth.reading.opening import begins, leading
from pinth.reading.roles import ASIDE, SEQUEL, VALUE
from pinth.reading.run import Run
from pinth.reading.text import Cursor, decoded
from pinth.reading.tokens import HASH, LONG_RUN, is_prose, longest_run, standing, stray, tokens_for


def read_file(file: BinaryIO, hints: Hints = Hints()) -> Contents:  # noqa: B008
    source = Source(file, hints.room, hints.spool)
    if source.first.startswith(ycd.MAGIC):
        return Contents([ycd.read_ycd(source, hints)])
    ycd.refuse_bare_words(source.first, hints)
    return _Reader(hints, Findings(hints, source.size, source)).read(decoded(source, hints))


def read_text(text: str, hints: Hints = Hints()) -> Contents:  # noqa: B008
    texts = (text[at : at + BLOCK] for at in range(0, len(text), BLOCK))
    return _Reader(hints, Findings(hints, len(text))).read(texts)


class _Reader:
    def __init__(self, hints: Hints, findings: Findings) -> None:
        self._hints, self._found = hints, findings
        self._number = tokens_for(hints.base or 16, False).number
        self._value: Run | None = None  # the last one
        self._beside: Run | None = None  # which only empty lines and furniture have followed
        self._anchor: Anchor | None = None  # for the next digits
        self._text, self._stop, self._line, self._in_rows = "", 0, 1, False  # of the passage
        self._value_end = 0  # in it, if the last number was a value with a point

    def read(self, texts: Iterable[str]) -> Contents:
        for passage, following in Layout(Cursor(texts), self._hints).passages():
            self._text, self._stop, at = passage.text + following, len(passage.text), 0
            self._line, self._in_rows, self._value_end = passage.line, passage.kind == ROWS, 0
            if passage.anchor and self._hints.start is None:
                self._anchor = passage.anchor
            if passage.kind == FURNITURE:
                self._found.pass_over(self._line, self._line)
                self._found.join(self._beside, self._line + 1)
            while at < self._stop and passage.kind != FURNITURE:
                at = self._read_line(at)
            self._found.watch(self._beside, self._stop)
        return self._found.contents()

    def _read_line(self, at: int) -> int:
        """And the lines that its last run goes on over. Returns where the next one starts."""
        text, begin, since = self._text, at, at
        while True:
            end = text.find("\n", at, self._stop) % (self._stop + 1)
            if not (found := self._number.search(text, at, end)):
                break
            lead = "=" * (since > begin) + text[max(since, found.start() - 99) : found.start()]
            taken = self._take(self._run_at(lead, found.start()), found.start())
            since, at = taken or since, taken or found.end()
        self._words(text[since:end], whole_line=since == begin)
        self._line += 1
        return end + 1

    def _run_at(self, lead: str, at: int) -> Run:
        """Where a counter places it, unless that goes on from the last value in the same base."""
        value, anchor, hints = self._value, self._anchor, self._hints
        run = Run(lead, self._text, at, self._line, hints)
        if not (anchor and run.alone and run.whole is None):
            return run
        if value and value.claim.last_line == self._line - 1:  # a table has one base
            hints = hints._replace(base=value.claim.base)
        placed = Run(lead, self._text, at, self._line, hints._replace(start=2))
        if value and roles.counts_on(placed, anchor, value.claim, value is self._beside):
            self._beside = value
            return run
        self._beside, placed.claim.anchor = None, anchor
        return run if (run.restarts if value else roles.is_known(run)) else placed

    def _take(self, new: Run, at: int) -> int | None:
        """Returns where the number ends, or None if it is a part of the prose."""
        text, line, beside, old = self._text, self._line, self._beside, self._beside or self._value
        run, start, stop = new, new.start, min(new.limit or self._stop, self._stop)
        if old and roles.continues(new, old, old is beside, text[at : at + 200]):
            run, start, stop = old, at, self._stop
        end = run.end(text, start, stop)
        rest = text[end : min(end + 200, self._stop)].partition("\n")[0]
        stands = standing(new.lead, text[at:end][:99], text[end - 1], rest, run.claim.base)
        sentence = stands.prose and new.alone and not new.long and line > run.claim.last_line
        if end <= at or sentence:
            return None
        role = SEQUEL if run is old else roles.role_of(new, stands, not self._value, self._hints)
        above = beside if beside and not beside.closed else None
        if roles.is_damaged(new, role, stands, above, self._in_rows):
            lead = "" if stands.broken else new.lead.lstrip("=")
            raise stray((lead + text[at:end])[-60:] + rest, run.claim.base, line)
        if stands.broken or not role:
            return None

        self._words(new.lead, whole_line=False, label=True)
        if role == VALUE:
            self._found.add(new)
            self._value = new
        elif role == ASIDE:
            self._found.doubt(beside, new.lead + text[at : at + 40], line)
            self._found.set_aside(new, roles.merit(new, stands), roles.other_name(new))
        elif not above or stands.mentioned:
            self._found.join(run, line)
        self._line = run.add(text[start:end], line, stands.exponent)
        self._found.took(run, line, run is self._value)
        self._beside = None if run is new and new.limit else run
        run.closed, self._anchor = bool(rest), None
        given = role == VALUE and new.whole is not None and not stands.mentioned
        last = end - len(re.split(r"\w", text[max(at, end - 9) : end])[-1])  # of its digits
        self._value_end = self._take_the_like(text[self._value_end : at], last) if given else 0
        return max(self._value_end, end + stands.skipped * (given or not self._in_rows))

    def _take_the_like(self, between: str, end: int) -> int:
        """Further values go by in bulk, if they are set apart as the last two are."""
        if not (self._value_end and re.fullmatch(r"\W.{0,60}|.{0,9}\n.{0,60}", between)):
            return end
        shape = re.sub(r"\d+", r"\\d{1,9}", re.escape(between))
        whole, fraction = leading(self._hints.constant, 10)
        like = re.compile(rf"(\b{shape}){whole}\.({fraction[:2]}[0-9]*)(?={shape}{whole}\.\d)")
        while (self._hints.base or 10) == 10 and (found := like.match(self._text, end, self._stop)):
            self._line, end = self._line + found[1].count("\n"), found.end()
            self._found.claims.append(claim := Claim(10, 1, whole, self._line, self._line))
            claim.add(self._line, found[2], self._hints)
        return end

    def _words(self, text: str, whole_line: bool, label: bool = False) -> None:
        """What is in no run must hide no long number and no damaged digits."""
        if not (text := text.strip()):
            return
        beside = self._beside if whole_line and self._beside is self._value else None
        base = beside.claim.base if beside else self._hints.base or 10
        if (longest := longest_run(text, self._hints.base or 16)) or beside or self._in_rows:
            error, damaged = stray(text, base, self._line), not is_prose(text, base)
            mixed = (word for word in re.findall(r"[\w.]{6,}", text) if word.strip("0123456789."))
            if longest >= LONG_RUN and HASH.search(text):
                self._found.unchecked.append((self._line, "a checksum or a reference"))
            elif (
                longest >= LONG_RUN
                or (self._in_rows and re.search(r"\w", text))
                or (beside and damaged and (longest > 4 or not beside.closed))
                or any(begins(word.replace(".", ""), self._hints) for word in mixed)
            ):
                raise error
            if longest and (whole_line or label):
                harmless = not damaged or text.isdigit() or (label and text[-1] in "=:|\"'")
                self._found.suspect = None if harmless else error
        if whole_line:
            doubted = self._value if beside or self._found.suspect else None
            self._found.doubt(doubted, text, self._line)
            self._found.pass_over(self._line, self._line)
            self._beside = None
