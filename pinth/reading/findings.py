"""Gathers the runs of a text, and the lines and numbers that were passed over."""

from pinth.errors import DigitFileError
from pinth.reading.archives import BLOCK, Source
from pinth.reading.claim import Claim, Contents, Hints, Sight
from pinth.reading.opening import leading, near
from pinth.reading.run import Run
from pinth.reading.tokens import LONG_RUN
from pinth.support.wording import option

_CLAIM_BYTES, _NOTE_BYTES = 2400, 800  # of objects: a run's and its verdict's; a joint's or note's


class Findings:
    def __init__(self, hints: Hints, size: int | None, source: Source | None = None) -> None:
        self._hints, self._size, self._source = hints, size, source
        self.claims: list[Claim] = []
        self._lines: list[tuple[int, int]] = []  # of prose
        self.first: Run | None = None  # the first value, or else the best aside
        self._merit: tuple[bool, ...] = ()
        self._unchecked: list[tuple[int, str]] = []
        self._read = self._joints = 0
        self.damage: DigitFileError | None = None  # the last line that was not digits or prose

    def watch(self, run: Run | None, read: int) -> None:
        """Tells the caller how large the text shows itself to be."""
        claim, self._read = run.claim if run else Claim(10, 1), self._read + read
        share = self._source.fraction_read if self._source and claim.count > 4 * BLOCK else 1
        expected = max(int(claim.count / share * 0.8), claim.count)
        ahead = None if self._size is None else max(self._size - self._read, 0)
        held = _CLAIM_BYTES * len(self.claims) + _NOTE_BYTES * (self._joints + len(self._unchecked))
        self._hints.watch(claim, Sight(expected, self._read, ahead, held))

    def pass_over(self, first: int, last: int) -> None:
        if self._lines and self._lines[-1][1] > (self.claims[-1].last_line if self.claims else 0):
            first = self._lines.pop()[0]
        self._lines.append((first, last))

    def join(self, run: Run | None, line: int) -> None:
        """Its digits go on at that line, after something else."""
        if run:
            above = max(self._lines[-1][0] if self._lines else 0, run.claim.last_line)
            run.claim.joints.append((run.claim.count, above, line))
            self._joints += 1

    def set_aside(self, run: Run, given: bool) -> None:
        """The best aside is checked if the text has no value."""
        what = "a checksum or a reference" if run.cited else "another number"
        named = run.claim.last_line, f"digits of {run.other}" if run.other else what
        self._unchecked += [named] * run.long
        merit = run.long, run.opening.known, given and run.alone, given
        if not self.claims and merit > self._merit:
            self.first, self._merit = run, merit

    def add(self, run: Run) -> None:
        self.first = self.first if self.claims else run
        self.claims.append(run.claim)

    def _drop_heading(self, claims: list[Claim]) -> None:
        """A short value, cut or rounded, with prose between it and a long one or a block."""
        old, new, top = claims[0], claims[1], claims[1].first_line or 0
        if not (old.anchored or old.anchor or self._hints.start):
            cause = f"two readings: the digits could start here, or at line {top}"
            raise DigitFileError(cause, old.first_line)
        above, base = [each for each in self._lines if each[0] < top], old.base
        fraction = leading(self._hints.constant, base)[1]
        ended = old.whole and not any(near(each, fraction[old.count :]) for each, _ in old.after)
        heads = ended and (new.count >= LONG_RUN or new.last_line > top or not new.whole)
        if heads and above and above[-1][1] > old.last_line and old.count < LONG_RUN:
            true = int(fraction[: old.count + 1], base)
            if int(old.digits(), base) in (true // base, (true + base // 2) // base):
                self._lines[: len(above)] = [(min(above[0][0], old.last_line), above[-1][1])]
                del claims[0]

    def contents(self) -> Contents:
        claims, start = [claim for claim in self.claims if claim.count], self._hints.start
        if claims[1:]:
            self._drop_heading(claims)
        elif not claims:
            aside = self.first.claim if self.first else Claim(10, 1)
            if not aside.count or (self.damage and not (aside.anchored and aside.count > 4)):
                cause = f"no digits found{f' in base {self._hints.base}' * bool(self._hints.base)}"
                raise self.damage or DigitFileError(cause, self._lines[0][0] if self._lines else 1)
            claims, top, (lo, hi) = [aside], aside.first_line or 1, self._lines[0]
            self._lines = [(a, b) for a, b in ((lo, top - 1), (aside.last_line + 1, hi)) if a <= b]
            self._unchecked = [each for each in self._unchecked if each[0] != top]
        first, after_gap = claims[0], self.first and self.first.lead.rstrip().endswith("...")
        if after_gap and start is None and not first.anchor:
            cause = "the digits follow an ellipsis: give their position as start"
            raise DigitFileError(cause, first.first_line)
        if (start or 0) > 1:
            if first.whole not in (None, "0"):
                cause = f"{option('start')} is {start:,}, but the digits begin at the point"
                raise DigitFileError(cause, first.first_line)
            first.whole = None
        first.start, first.anchored = start or 1, first.anchored or start is not None
        return Contents(claims, tuple(self._lines), tuple(self._unchecked))
