"""Finds the runs of digits in a file or a text, in one pass, and proposes their spans.

All of this is guesswork, and none of it is trusted. docs/digit-files.md has the stages.
"""

import re
from collections.abc import Iterable
from typing import BinaryIO

from pinth.errors import DigitFileError
from pinth.reading import ycd
from pinth.reading.archives import Source, reading_memory
from pinth.reading.claim import SEPARATORS, Anchor
from pinth.reading.decoders import BLOCK
from pinth.reading.doubts import Doubts
from pinth.reading.endings import SLIPPED, figures_past_a_word
from pinth.reading.findings import Findings
from pinth.reading.interface import Contents, Hints, Proposals, Span
from pinth.reading.known import leading
from pinth.reading.layout import Kind, Layout, Passage
from pinth.reading.prose import is_prose
from pinth.reading.roles import Context, Role, continued_run, is_stated, role_of
from pinth.reading.run import Run
from pinth.reading.text import decoded, in_lines
from pinth.reading.tokens import Tokens, bare, stray
from pinth.reading.view import View

_HEAD = 1500  # the characters that a number is judged by
_LEAD = 99  # and those before it
_REST = 200  # and those after its digits
_PLAIN_START = 6  # with so many right digits, a number plainly begins the constant
_UNITS_ALONE = re.compile(r"(?<!\w\w)(?<!\d\.)\w{1,3}\. *\n")  # "3.", but not the end of "v1.3."

# A skipped line may have a value's next digits if it starts with so many figures.
_LEAST_ADJOINING = 2
_LEAST_APART = 5


def read_file(file: BinaryIO, proposals: Proposals, hints: Hints) -> Contents:
    source = Source(file, hints)
    if source.first.startswith(ycd.MAGIC):
        claim = ycd.read_ycd(source, hints)
        proposals.unpacked(claim)
        return Contents([claim])
    ycd.refuse_bare_words(source.first, hints)
    findings = Findings(hints, source.size, source)
    return _Reader(hints, proposals, findings).read(decoded(source, hints))


def read_text(text: str, proposals: Proposals, hints: Hints) -> Contents:
    hints.reserve(reading_memory(len(text)))
    texts = (text[at : at + BLOCK] for at in range(0, len(text), BLOCK))
    return _Reader(hints, proposals, Findings(hints, len(text))).read(texts)


def _bare_value_pattern(hints: Hints) -> re.Pattern[str]:
    """A decimal value with nothing around it, and another after it."""
    whole, fraction = leading(hints.constant, 10)
    gap = r'[ ,;"\n]'
    value = rf"{whole}\.{fraction[:2]}[0-9]*"
    return re.compile(rf"{gap}*(?P<value>{value})(?={gap}+{whole}\.\d)")


class _Reader:
    def __init__(self, hints: Hints, proposals: Proposals, findings: Findings) -> None:
        self._hints = hints
        self._proposals = proposals
        self._findings = findings
        self._doubts = Doubts(hints)
        self._number = Tokens(hints.base or 16).number
        self._bare_value = _bare_value_pattern(hints)

        self._value: Run | None = None  # the last one
        self._beside: Run | None = None  # which only empty lines and furniture have followed
        self._anchor: Anchor | None = None  # for the next digits
        self._line = 1
        self._last_prose = 0  # the number of the last line of prose
        self._last_skipped = 0  # and of the last other line without a value
        self._view = View([], "")

    def read(self, texts: Iterable[str]) -> Contents:
        layout = Layout(self._hints)
        for block, stop in self._proposals.follow(in_lines(texts)):
            self._view = View(list(layout.passages(block, stop)), block[stop:])
            for at, passage in self._view.passages():
                self._read_passage(passage, at)
                self._findings.watch(self._beside, len(passage.view))
        return self._findings.contents(self._doubts.first)

    def _read_passage(self, passage: Passage, at: int) -> None:
        self._line = passage.line
        self._anchor = passage.anchor or self._anchor
        if passage.kind is Kind.FURNITURE:
            self._proposals.counters((at, self._view.stop))
            self._findings.pass_over(self._line, self._line)
            if self._beside:
                self._findings.join(self._beside, self._line + 1)
        elif passage.kind is Kind.LONG_PROSE:
            self._last_prose = self._line + passage.view.count("\n") - 1
            self._findings.pass_over(self._line, self._last_prose)
            self._beside = self._anchor = None
        elif passage.doubt:
            self._doubt_line(passage.doubt, passage.view, adjoins=True)
            self._findings.damage = passage.doubt
            self._findings.pass_over(self._line, self._line)
            self._beside = self._anchor = None
        else:
            while at < self._view.stop:
                at = self._read_line(at)

    def _open_value(self) -> Run | None:
        """The last value, if nothing has come since that would end its digits."""
        value = self._value
        return value if value and value is self._beside and not value.is_closed else None

    def _read_line(self, at: int) -> int:
        """Read it, and the lines that its last run goes on over. Returns where the next starts."""
        end = self._view.line_end(at)
        line = self._view.text[at:end].strip(SEPARATORS)
        if line:
            end = self._view.line_end(self._read_numbers(line, at))
        elif self._view.in_table:
            self._proposals.counters((at, end))
        self._line += 1
        return end + 1

    def _is_prose(self, line: str) -> bool:
        if self._view.in_table:
            return False
        if self._anchor:
            base = 16
        else:
            base = self._beside.claim.base if self._beside else self._hints.base or 10
        return is_prose(line, min(base, 16), apart=not self._beside)

    def _read_numbers(self, line: str, at: int) -> int:
        """Those of a line that starts at `at`. Returns where the last one ends."""
        first_line = self._line
        prose = self._is_prose(line)
        if prose:
            self._anchor = None
            self._last_prose = first_line
        last = None  # the line's last run
        since = at  # where that ended
        while found := self._number.search(self._view.text, at, self._view.line_end(at)):
            at = found.start()
            lead = self._view.text[max(since, at - _LEAD) : at]
            if last:  # the lead then says what kind of run came before it
                lead = ("=" if last is self._value else ":") + lead
            run, at = self._take(self._run_at(at, lead), at, prose)
            if run:
                last = run
                since = at
        if not (self._value and self._value.claim.last_line >= first_line):
            self._pass_over(line, first_line, prose, last)
        is_open = last and (last is self._value or last.is_long or (last.is_alone and not prose))
        self._beside = last if is_open else None
        self._anchor = None
        return at

    def _run_at(self, at: int, lead: str) -> Run:
        """The number there. Unless it plainly begins the constant, it is looked at again."""
        run = Run(self._view.text[at : at + _HEAD], lead, self._line, self._hints)
        anchor = self._anchor
        begins = run.opening.known and (not anchor or anchor.position <= anchor.size + 2)
        if anchor and run.is_flush and run.whole is None and not begins:
            return self._as_excerpt(run, anchor)
        if self._open_value() and run.is_flush and run.is_long and self._view.stop - at > _HEAD:
            return run  # the digits simply go on, as at the top of each block of a long text
        if run.is_prefixed and run.look_near_the_start():  # a table may have one word to a line
            return run
        # A number in a heading is no part of the digits below it.
        may_be_heading = run.opening.agreed < _PLAIN_START or run.whole == "0"
        if (
            may_be_heading
            and self._view.stop - at <= _HEAD
            and not _UNITS_ALONE.match(self._view.text, at)
        ):
            run = Run(self._view.text[at : self._view.stop], lead, self._line, self._hints)
        run.look_near_the_start()
        return run

    def _as_excerpt(self, run: Run, anchor: Anchor) -> Run:
        """The number as a row that its counter places. It has the base of the row above."""
        base = self._hints.base
        if self._value and self._value.claim.last_line == self._line - 1:
            base = base or self._value.claim.base
        run = Run(run.head, run.lead, self._line, self._hints._replace(start=2, base=base))
        run.anchor_at(anchor)
        return run

    def _take(self, new: Run, at: int, prose: bool) -> tuple[Run | None, int]:
        """The run that has the number, unless it is a part of the prose; and where it ends."""
        text = self._view.text
        between = self._view.since_run_end(at)
        context = Context(self._value, self._beside, prose, between, self._hints)
        old = continued_run(new, context)
        run = old or new
        end = run.end(text, at if old else at + new.first_digit, self._view.stop)
        rest = text[end : min(end + _REST, self._view.line_end(end))]
        ending = run.ending(text[end - 1] + rest)
        has_words = bool(ending and ending["words"])
        is_given = is_stated(new, context) and not has_words
        role = Role.SEQUEL if old else role_of(new, is_given, context)
        is_glued = new.lead[-1:].isalnum()  # to a word, as in "x14159"
        if role is Role.PROSE or not ending or end <= at or is_glued:
            near = new.lead + new.head[:9] if is_glued or not rest else text[at:end][-20:] + rest
            self._leave(new, role, stray(near, run.claim.base, self._line), is_glued or not prose)
            return None, max(min(end, self._view.line_end(at)), at + 1)

        if role is Role.VALUE:
            self._add_value(new)
        elif role is Role.ASIDE:
            self._findings.set_aside(new, is_given)
        else:
            self._join(run, new, has_words)
        end = self._add_digits(run, new, (at, end), ending)
        run.is_closed = bool(rest)
        if role is Role.VALUE and run.claim.base == 10:
            end = self._take_bare_values(end)
        return run, end

    def _leave(self, new: Run, role: Role, error: DigitFileError, is_row: bool) -> None:
        """The number is prose, or it has a stray character."""
        if role is Role.VALUE or (new.is_long and is_row and not new.is_cited):
            if new.is_like_the_constant():
                raise error
            self._doubt_line(error, new.head, adjoins=role is Role.SEQUEL or bool(new.claim.anchor))
        if new.is_long:
            self._findings.set_aside(new, False)

    def _doubt_line(self, error: DigitFileError, text: str, adjoins: bool) -> None:
        """The line cannot be read. If it `adjoins` the value above, it may be a row of that."""
        value = self._value
        last_with_digits = value.claim.last_line if value else 0
        is_next_row = self._view.in_table or last_with_digits >= self._line - 1
        if adjoins and is_next_row and (open_value := self._open_value()):
            self._doubts.about_run(error, open_value)
        starts_block = self._last_skipped <= max(self._last_prose, last_with_digits)
        self._doubts.about_text(error, text, starts_block)

    def _doubt_damage_above(self, run: Run) -> None:
        """A damaged line may be the row before these digits, unless prose has come between."""
        damage = self._findings.damage
        value_starts = self._value.claim.first_line if self._value else 0
        if damage and (damage.line or 0) > max(self._last_prose, value_starts or 0):
            self._doubts.about_run(damage, run)

    def _add_value(self, new: Run) -> None:
        above = self._value
        if new.claim.anchor:
            self._doubt_damage_above(new)
            is_same_table = above and above.is_in_table and above.claim.last_line > self._last_prose
            new.claim.continues_table = bool(is_same_table)
        if self._hints.start is not None and not above:
            new.place = self._hints.start or 1
        self._findings.add(new)
        self._value = new

    def _join(self, run: Run, new: Run, has_words: bool) -> None:
        adjoins = new.is_alone and run is self._beside and not run.is_closed
        is_tentative = not new.claim.anchor and run.next_digits() is None
        if run is self._value and not is_tentative:
            self._doubt_damage_above(run)
        if has_words or not adjoins:
            self._findings.join(run, self._line, is_tentative)

    def _add_digits(self, run: Run, new: Run, stretch: Span, ending: re.Match[str]) -> int:
        """Give the run the digits of the stretch. Returns where they end, with their exponent."""
        at, end = stretch
        claim = run.claim
        if self._anchor:
            run.origin = Anchor(self._anchor.position - claim.count, self._anchor.size)
        between_glue = self._view.digit_spans(run, stretch, is_first=run is new)
        spans = self._view.without_margins(between_glue)
        is_candidate = run is self._value or run is self._findings.first
        if is_candidate:
            self._proposals.digits(
                claim, self._view.with_margins(stretch), spans, self._view.in_table
            )
        else:  # it will be skipped, and only its length matters
            groups = " ".join(self._view.text[lo:hi] for lo, hi in spans)
            claim.take(self._line, groups, self._hints.keeping._replace(spool=None, tail=1))
        if run is self._value or run.is_long:
            self._view.mark_run_end(spans)
        claim.after = ()
        run.is_in_table = self._view.in_table
        if claim.refusal and run is self._value and run.place is not None:
            raise claim.refusal
        self._refuse_stray_words(run, between_glue)
        self._line += self._view.text.count("\n", at, end)

        rest = ending.string[1:]
        if group := SLIPPED.match(rest):
            self._doubts.about_what_follows(stray(rest, claim.base, self._line), run, group[1])
        if not ending["exponent"]:
            return end
        lo, hi = (end - 1 + edge for edge in ending.span("exponent"))
        if is_candidate:
            self._proposals.exponent(claim, (lo, hi))
        return hi

    def _refuse_stray_words(self, run: Run, spans: list[Span]) -> None:
        """Digits must not go on past one, after the run or in what was taken for a comment."""
        claim = run.claim
        for _, end in spans:
            if cause := figures_past_a_word(self._view.text, end, claim.base, claim.count):
                line = self._line + self._view.text.count("\n", spans[0][0], end)
                error = DigitFileError(cause, line)
                if run is self._value or run.is_alone:
                    self._doubts.about_run(error, run)
                else:  # a number within a sentence matters only if the text has no other
                    claim.refusal = error

    def _take_bare_values(self, at: int) -> int:
        """Decimal values go by in bulk, while each has another after it."""
        while not self._view.in_table and (
            found := self._bare_value.match(self._view.text, at, self._view.stop)
        ):
            claim = self._proposals.value(found.span("value"))
            self._findings.claims.append(claim)
            self._line = claim.last_line
            at = found.end()
        return at

    def _pass_over(self, line: str, number: int, prose: bool, aside: Run | None) -> None:
        """The line has no value. It may have an aside, or be a damaged row."""
        is_other_number = aside and aside.is_long and aside.is_alone and not self._anchor
        is_damaged = not (prose or is_other_number)
        value = self._value
        base = value.claim.base if value else self._hints.base or 10
        error = stray(line, base, number) if not prose or re.search(r"\d", line) else None
        if error and is_damaged:
            self._doubt_damaged_line(error, line, aside)
        if error and value:
            self._note_what_follows(error, value, line, is_damaged)
            if aside and not is_damaged:
                self._note_what_follows(error, value, aside.head, False)
        is_clean = aside and aside is self._findings.first and aside.is_flush and not aside.whole
        if not (prose or is_clean):
            self._findings.damage = error
        if not prose:
            self._last_skipped = number
        self._findings.pass_over(number, aside.claim.last_line if aside else number)

    def _doubt_damaged_line(self, error: DigitFileError, line: str, aside: Run | None) -> None:
        """It may be a row if it has a counter, or follows digits, or is longer than they are."""
        value = self._value
        adjoins = bool(self._open_value() and re.search(r"\d|^\W", line))
        outweighs = value and (self._view.in_table or len(bare(line)) > max(value.claim.count, 8))
        has_long_number = aside and aside.is_long and not aside.whole
        if aside and has_long_number and aside.place is not None:
            raise error
        if self._anchor or adjoins or outweighs or has_long_number:
            self._doubt_line(error, line, adjoins)

    def _note_what_follows(
        self, error: DigitFileError, value: Run, text: str, is_damaged: bool
    ) -> None:
        before_words = re.split(f"{value.tokens.word}|<", text[:_LEAD])[0]
        digits = bare(before_words)
        adjoins = is_damaged and self._open_value()
        if len(digits) >= (_LEAST_ADJOINING if adjoins else _LEAST_APART):
            self._doubts.about_what_follows(error, value, digits)
