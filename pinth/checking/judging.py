"""Compares one run of digits with the true ones, and says what kind of fault it has."""

from __future__ import annotations

import re
from math import log2

from pinth.checking.verdict import Verification
from pinth.errors import DigitFileError
from pinth.problem.constants import Constant
from pinth.reading.claim import Claim
from pinth.reading.opening import SAMPLE, leading, near, other_constant
from pinth.reading.tokens import LONG_RUN
from pinth.support.digit_text import count_differences, first_difference

CONTEXT = 8  # true digits past a claim's end, to tell a rounding or a slip
SHOWN = 20
_EVIDENCE = 48  # bits that must match after a slip, where the claim has that many left
_CHANCE = 26  # bits that another constant may have in common with this one
_LONGEST_SLIP = 200
_LONGEST_NOTE = 12
_STEP = 1 << 17  # digits that are compared at once
_SLIPS = ("dropped", "doubled", "inserted", "gap")


class Excerpt:
    """`count` digits of a run from index `first` on, and then `ending`. Only slices are fetched."""

    __slots__ = "_count", "_ending", "_first", "_run"

    def __init__(self, run: Claim, first: int, count: int, ending: str = "") -> None:
        self._run = run
        self._first = first
        self._count = count
        self._ending = ending

    def __len__(self) -> int:
        return self._count + len(self._ending)

    def __getitem__(self, span: slice) -> str:
        lo, hi, _ = span.indices(len(self))
        digits = self._run.digits(self._first + lo, self._first + min(hi, self._count))
        return digits + self._ending[max(lo - self._count, 0) : max(hi - self._count, 0)]

    def ended(self, count: int, ending: str) -> Excerpt:
        """With another ending in place of its last `count` digits."""
        return Excerpt(self._run, self._first, max(self._count - count, 0), ending)


def _differences(claimed: Excerpt, true: Excerpt) -> tuple[int | None, int]:
    """The index of the first digit that differs, and the number of digits that differ."""
    first = None
    count = 0
    for lo in range(0, len(claimed), _STEP):
        ours = claimed[lo : lo + _STEP]
        theirs = true[lo : lo + _STEP]
        if (at := first_difference(ours, theirs)) is not None:
            first = lo + at if first is None else first
            count += count_differences(ours, theirs)
    return first, count


def _only(digit: str, text: Excerpt, lo: int, hi: int) -> bool:
    return not any(text[at : min(at + _STEP, hi)].strip(digit) for at in range(lo, hi, _STEP))


def diagnose(claimed: Excerpt, true: Excerpt, at: int, base: int) -> str | None:
    """What kind of fault starts at index `at`. `true` goes on for CONTEXT more digits."""
    count = len(claimed)
    reach = at + _LONGEST_SLIP + _EVIDENCE
    found = claimed[at:reach]
    expected = true[at : min(reach, count + CONTEXT)]
    highest = "0123456789abcdefghijklmnopqrstuvwxyz"[base - 1]
    if (
        int(found[0], base) == int(expected[0], base) + 1
        and _only("0", claimed, at + 1, count)
        and _only(highest, true, at + 1, count)
        and 2 * int(true[count : count + CONTEXT], base) >= base**CONTEXT
    ):
        return "rounded"

    def resumes(ours: int, theirs: int, least_bits: int) -> bool:
        length = min(int(_EVIDENCE / log2(base)), len(found) - ours, len(expected) - theirs)
        same = found[ours : ours + length] == expected[theirs : theirs + length]
        return same and length * log2(base) >= least_bits

    if resumes(0, 1, 9):
        return "dropped"
    if resumes(1, 0, 9):
        return "doubled" if at and found[0] == claimed[at - 1 : at] else "inserted"
    if any(resumes(0, gap, 30) for gap in range(2, _LONGEST_SLIP)):
        return "gap"
    return None


def _refuse_what_may_be_no_digits(claim: Claim, index: int, slipped: bool, typo: bool) -> None:
    """Raise DigitFileError if the wrong digits from `index` on may not belong to this run at all.

    They do belong to it if the fault is a `typo`, with right digits after it.
    """
    scraps = len(claim.joints) > 1 + claim.count // LONG_RUN  # no part of it is long enough to tell
    for joint, above, line in () if typo else claim.joints:
        if scraps or (joint <= index and (index < joint + LONG_RUN or joint < claim.dropped)):
            cause = f"two readings: the digits stop here, but line {line} seems to go on"
            raise DigitFileError(cause, above)
    # A year or a count may stand alone below them.
    note = claim.pieces[-1].text[:].rstrip("\n").rpartition("\n")[2]
    if (
        slipped
        or len(note) > _LONGEST_NOTE
        or not claim.dropped < claim.count - len(note) <= index + 1
    ):
        return
    end = claim.start + claim.count - 1
    last = claim.line_of(end)
    before = claim.line_of(end - len(note))
    spaced = any(re.search(r"\w\n\n+\w+\n+\w", piece.text[:]) for piece in claim.pieces[-2:])
    if last and before and last - before > 1 and not spaced:
        cause = f"two readings: {note!r} stands apart, so it may be a note, or else wrong digits"
        raise DigitFileError(cause, last)


def judge(
    claim: Claim, claimed: Excerpt, true: Excerpt, method: str, constant: Constant, units_only: bool
) -> Verification:
    """The verdict on one run of digits.

    `claimed` is the part of the run to check, which reaches to its end. `true` has the true digits
    of that part, and CONTEXT more.
    """
    first = claim.start + claim.count - len(claimed)
    zeros, width = claim.padding
    at, wrong = _differences(claimed, true)
    if zeros > 0 and at is not None:  # a last group may just be short
        plain = claimed.ended(width, claimed[len(claimed) - width + zeros :])
        later, count = _differences(plain, true)
        if later is None or later >= at:
            claimed = plain
            claim.count = claim.count - zeros
            at = later
            wrong = count

    position = None
    diagnosis = None
    found = ""
    expected = ""
    other = None
    if at is not None:
        position = first + at
        found = claimed[at : at + SHOWN]
        expected = true[at : at + len(found)]
        if wrong > 1 or len(claimed) - at <= CONTEXT:
            diagnosis = diagnose(claimed, true, at, claim.base)
        typo = len(found) == SHOWN and found[1:] == expected[1:]
        _refuse_what_may_be_no_digits(claim, position - claim.start, diagnosis is not None, typo)
    else:
        for passed_over, refusal in claim.after:
            if near(passed_over, true[len(claimed) :]):
                raise refusal
    slipped = diagnosis in _SLIPS

    whole = leading(constant, claim.base)[0] if claim.whole and first == 1 else ""
    whole = whole[-1:] if units_only and len(claim.whole or "") == 1 else whole
    if claim.scale or (whole and claim.whole and claim.whole.lstrip("0") != whole.lstrip("0")):
        found = (claim.whole or "0") + f"e{claim.scale}" * bool(claim.scale)
        position = 0
        expected = whole
        wrong = wrong + 1
        diagnosis = None
    if position is not None and position * log2(claim.base) < _CHANCE and not diagnosis:
        written = (claim.whole or "") + claimed[:SAMPLE]  # its integer part may be only a guess
        other = other_constant(claim.whole, claimed[:SAMPLE]) or other_constant(None, written)
        other = None if other == constant.name else other
    if position is not None and not diagnosis and (other or not (claim.anchored or claim.anchor)):
        diagnosis = "another constant" if other else "unplaced"
    return Verification(
        ok=position is None,
        base=claim.base,
        start=first,
        count=len(claimed),
        first_wrong=position,
        line=None if position is None else claim.line_of(position),
        found=found,
        expected=expected,
        diagnosis=diagnosis,
        method=method,
        constant=constant.name,
        read_start=claim.start,
        read_count=claim.count,
        text_lines=(),
        wrong_count=None if slipped else wrong,
        first_line=claim.first_line,
        other_constant=other,
    )
