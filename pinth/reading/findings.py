"""Gathers the runs of a text, and the lines and numbers that were passed over."""

from pinth.errors import DigitFileError
from pinth.reading import known
from pinth.reading.archives import Source
from pinth.reading.claim import LONG_RUN, Claim, Joint
from pinth.reading.decoders import BLOCK
from pinth.reading.interface import Contents, Hints, Sight
from pinth.reading.run import Run
from pinth.support.wording import option

_CLAIM_BYTES = 3200  # of the objects for a run and its verdict
_NOTE_BYTES = 800  # of those for a joint, or for a number that is not checked
_WORD_WIDTH = 8  # hex digits. A table of such words may be an excerpt without saying so


class Findings:
    """`size` is the number of characters in the text at most, if that is known."""

    def __init__(self, hints: Hints, size: int | None, source: Source | None = None) -> None:
        self._hints = hints
        self._size = size
        self._source = source
        self._read = 0
        self._joints = 0
        self._text_lines: list[tuple[int, int]] = []
        self._unchecked: list[tuple[int, str]] = []
        self._merit: tuple[bool, ...] = ()  # of the best aside
        self._has_word_table = False
        self.claims: list[Claim] = []  # of the values
        self.first: Run | None = None  # the first value, or else the best aside
        self.damage: DigitFileError | None = None  # of the last line that was not digits or prose

    def watch(self, run: Run | None, read: int) -> None:
        """Tell the caller how large the text shows itself to be, after `read` more characters."""
        self._read += read
        claim = run.claim if run else Claim(10, 1)
        share = self._source.fraction_read if self._source and claim.count > 4 * BLOCK else 1
        expected = max(int(claim.count / share * 0.8), claim.count)
        ahead = None if self._size is None else max(self._size - self._read, 0)
        notes = self._joints + len(self._unchecked)
        held = _CLAIM_BYTES * len(self.claims) + _NOTE_BYTES * notes
        self._hints.watch(claim, Sight(expected, self._read, ahead, held))

    def pass_over(self, first: int, last: int) -> None:
        """Those lines have no value."""
        last_with_digits = self.claims[-1].last_line if self.claims else 0
        if self._text_lines and self._text_lines[-1][1] > last_with_digits:
            first, _ = self._text_lines.pop()
        self._text_lines.append((first, last))

    def join(self, run: Run, line: int, tentative: bool = False) -> None:
        """Its digits go on at that line, after something else."""
        claim = run.claim
        above = max(self._text_lines[-1][0] if self._text_lines else 0, claim.last_line)
        if not isinstance(claim.joints, list):
            claim.joints = []
        claim.joints.append(Joint(claim.count, above, line, tentative))
        self._joints += 1

    def set_aside(self, run: Run, is_given: bool) -> None:
        if run.is_long:
            what = "a checksum or a reference" if run.is_cited else "another number"
            self._unchecked.append(
                (run.claim.last_line, f"digits of {run.other}" if run.other else what)
            )
        merit = run.is_long, run.opening.known, is_given and run.is_alone, is_given
        if not self.claims and merit > self._merit:
            self.first = run
            self._merit = merit

    def add(self, run: Run) -> None:
        if not self.claims:
            self.first = run
        if run.is_prefixed and run.place is not None and run.place % _WORD_WIDTH == 1:
            self._has_word_table = True
        self.claims.append(run.claim)

    def contents(self, doubt: DigitFileError | None) -> Contents:
        """`doubt` is raised, unless some run has shown itself to be the constant's."""
        claims = [claim for claim in self.claims if claim.count]
        self._unplace_lone_excerpts(claims)
        if doubt and not any(claim.recognised for claim in claims):
            raise doubt
        if not claims:
            claims = [self._best_aside()]
        elif len(claims) > 1 and self._is_heading(claims[0], claims[1]):
            self._drop_heading(claims.pop(0), claims[0])
        self._place_first(claims)
        return Contents(claims, tuple(self._text_lines), tuple(self._unchecked))

    def _unplace_lone_excerpts(self, claims: list[Claim]) -> None:
        """Digits from further on need `start`, unless the text has others that say their place.

        Otherwise a file that has lost its first lines would pass.
        """
        says_its_place = (claim.anchor or (claim.anchored and claim.recognised) for claim in claims)
        if self._has_word_table or any(says_its_place):
            return
        for claim in claims:
            claim.start = 1
            claim.recognised = False

    def _is_heading(self, old: Claim, new: Claim) -> bool:
        """Whether it is a short value, cut or rounded, with prose between it and the digits."""
        top = new.first_line or 0
        above = [last for first, last in self._text_lines if first < top]
        if not (old.whole and old.count < LONG_RUN and above and above[-1] > old.last_line):
            return False
        is_block = new.count >= LONG_RUN or new.last_line > top or not new.whole
        is_far = new.anchor and new.anchor.position > known.digits_for(known.NEAR_BITS, new.base)
        if not (is_block and (new.recognised or is_far or self._hints.start)):
            return False
        base = old.base
        _, fraction = known.leading(self._hints.constant, base)
        if any(known.within_a_slip(digits, fraction[old.count :]) for digits, _ in old.after):
            return False  # it may go on in a damaged line
        one_more = int(fraction[: old.count + 1], base)
        return int(old.digits(), base) in (one_more // base, (one_more + base // 2) // base)

    def _drop_heading(self, heading: Claim, digits: Claim) -> None:
        above = [lines for lines in self._text_lines if lines[0] < (digits.first_line or 0)]
        self._text_lines[: len(above)] = [(min(above[0][0], heading.last_line), above[-1][1])]

    def _best_aside(self) -> Claim:
        """It stands in for the values of a text that has none."""
        aside = self.first.claim if self.first else Claim(10, 1)
        is_plain = aside.anchored and aside.count > 4  # as 3.14159 is
        if self.damage and not (aside.count and is_plain):
            raise self.damage
        if not aside.count:
            in_base = f" in base {self._hints.base}" if self._hints.base else ""
            line = self._text_lines[0][0] if self._text_lines else 1
            raise DigitFileError(f"no digits found{in_base}", line)
        top = aside.first_line or 1
        first, last = self._text_lines[0]
        around = (first, top - 1), (aside.last_line + 1, last)
        self._text_lines = [(lo, hi) for lo, hi in around if lo <= hi]
        self._unchecked = [(line, what) for line, what in self._unchecked if line != top]
        return aside

    def _place_first(self, claims: list[Claim]) -> None:
        """The caller's `start` is that of the first run."""
        first = claims[0]
        start = self._hints.start
        if start is None:
            follows_ellipsis = self.first and self.first.lead.rstrip().endswith("...")
            has_constant_later = any(claim.recognised for claim in claims[1:])
            if follows_ellipsis and not (first.anchor or has_constant_later):
                cause = "the digits follow an ellipsis: give their position as start"
                raise DigitFileError(cause, first.first_line)
            return
        if start > 1:
            if first.whole not in (None, "0"):
                cause = f"{option('start')} is {start:,}, but the digits begin at the point"
                raise DigitFileError(cause, first.first_line)
            first.whole = None
        first.start = start or 1
        first.anchored = True
        first.recognised = True  # the caller says so
