"""Gathers the runs of a text, and the lines and numbers that were passed over."""

from __future__ import annotations

from itertools import chain

from pinth.errors import DigitFileError
from pinth.reading.archives import BLOCK, Source
from pinth.reading.claim import Claim, Contents, Hints, Sight
from pinth.reading.opening import leading
from pinth.reading.run import Run
from pinth.reading.tokens import LONG_RUN, bare, stray

_CLAIM_BYTES, _NOTE_BYTES = 2400, 800  # of objects: a run's and its verdict's; a joint's or note's


class Findings:
    def __init__(self, hints: Hints, size: int | None, source: Source | None = None) -> None:
        self._hints, self._size, self._source = hints, size, source
        self.claims: list[Claim] = []
        self._lines: list[tuple[int, int]] = []  # of prose
        self._first: Run | None = None  # the first value, or else the best aside
        self._merit: tuple[bool, ...] = ()
        self._read = self._joints = self._run_line = 0
        self.unchecked: list[tuple[int, str]] = []
        self.suspect: DigitFileError | None = None  # the last line with a figure, if it is no prose

    def watch(self, run: Run | None, read: int) -> None:
        """Tells the caller how large the text shows itself to be."""
        claim, self._read = run.claim if run else Claim(10, 1), self._read + read
        share = self._source.fraction_read if self._source and claim.count > 4 * BLOCK else 1
        expected = max(int(claim.count / share * 0.8), claim.count)
        ahead = None if self._size is None else max(self._size - self._read, 0)
        notes = self._joints + len(self.unchecked)
        beside = _CLAIM_BYTES * len(self.claims) + _NOTE_BYTES * notes
        self._hints.watch(claim, Sight(expected, self._read, ahead, beside))

    def pass_over(self, first: int, last: int) -> None:
        if self._lines and self._lines[-1][1] >= min(self._run_line + 1, first):
            first = self._lines.pop()[0]
        self._lines.append((first, last))

    def join(self, run: Run | None, line: int) -> None:
        """Its digits go on at that line, after something else."""
        if run:
            above = max(self._lines[-1][0] if self._lines else 0, run.claim.last_line)
            run.claim.joints.append((run.claim.count, above, line))
            self._joints += 1

    def doubt(self, run: Run | None, text: str, line: int) -> None:
        """The text just below it is passed over, and had better not be its next digits."""
        if run and run.claim.base >= 8 and len(digits := bare(text)[:7]) > 5:
            run.claim.after = digits, stray(text, run.claim.base, line)

    def set_aside(self, run: Run, merit: tuple[bool, ...], name: str | None) -> None:
        what = f"digits of {name}" if name else "another number"
        self.unchecked += [(run.claim.last_line, what)] * run.long
        if merit > self._merit and not any(claim.count for claim in self.claims[:1]):
            self._first, self._merit = run, merit

    def add(self, run: Run) -> None:
        if len(self.claims) == 1 and self._is_heading(self.claims[0], run):
            ends = [self.claims.pop().last_line, *chain(*self._lines)]
            self._lines = [(min(ends), max(ends))]
        if not (self.claims or run.claim.anchored) and self.suspect:
            raise self.suspect
        self._first = self._first if self.claims else run
        self.claims.append(run.claim)

    def _is_heading(self, old: Claim, run: Run) -> bool:
        """A short value is, with prose between it and a long one or a block."""
        if not (old.anchored or old.anchor or self._hints.start):
            cause = f"two readings: the digits could start here, or at line {run.claim.first_line}"
            raise DigitFileError(cause, old.first_line)
        apart = self._lines and self._lines[-1][1] > old.last_line
        right = leading(self._hints.constant, old.base)[1].startswith(old.digits(0, LONG_RUN)[:-1])
        short = old.count < LONG_RUN and (run.long or run.alone) and not run.claim.anchor
        return not old.count or bool(apart and right and short)

    def took(self, run: Run, line: int, is_value: bool) -> None:
        if is_value:
            self._run_line = run.claim.last_line
        else:
            self.pass_over(line, run.claim.last_line)

    def contents(self) -> Contents:
        claims, start = [claim for claim in self.claims if claim.count], self._hints.start
        if not claims:
            aside = self._first.claim if self._first else Claim(10, 1)
            if not aside.count or (self.suspect and not aside.anchored):
                cause = f"no digits found{f' in base {self._hints.base}' * bool(self._hints.base)}"
                raise self.suspect or DigitFileError(cause, self._lines[0][0] if self._lines else 1)
            claims, top, (lo, hi) = [aside], aside.first_line or 1, self._lines[0]
            self._lines = [(a, b) for a, b in ((lo, top - 1), (aside.last_line + 1, hi)) if a <= b]
            self.unchecked = [each for each in self.unchecked if each[0] != top]
        first = claims[0]
        after_gap = self._first and self._first.lead.rstrip().endswith("...")
        if after_gap and start is None and not first.anchor:
            cause = "the digits follow an ellipsis: give their position as start"
            raise DigitFileError(cause, first.first_line)
        if (start or 0) > 1:
            if first.whole not in (None, "0"):
                cause = f"start is {start:,}, but the digits begin at the point"
                raise DigitFileError(cause, first.first_line)
            first.whole = None
        first.start, first.anchored = start or 1, first.anchored or start is not None
        return Contents(claims, tuple(self._lines), tuple(self.unchecked))
