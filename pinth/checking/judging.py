"""Compares one run of digits with the true ones, and says what kind of fault it has."""

from __future__ import annotations

import re
from math import log2

from pinth.checking.verdict import Verification
from pinth.errors import DigitFileError
from pinth.problem.constants import Constant
from pinth.reading.claim import Claim
from pinth.reading.opening import leading, other_constant
from pinth.reading.prose import LONG_RUN
from pinth.support.digit_text import count_differences, first_difference

CONTEXT = 8  # true digits past a claim's end, to tell a rounding or a slip
SHOWN = 20
_EVIDENCE = 48  # bits that must match after a slip, where the claim has that many left
_LONGEST_SLIP = 200
_LONGEST_NOTE = 12
_SLIPS = ("dropped", "doubled", "inserted", "gap")


def diagnose(claimed: str, true: str, at: int, base: int) -> str | None:
    """What kind of fault starts at index `at`. `true` goes on for CONTEXT more digits."""
    count = len(claimed)
    highest = "0123456789abcdefghijklmnopqrstuvwxyz"[base - 1]
    if (
        int(claimed[at], base) == int(true[at], base) + 1
        and claimed.count("0", at + 1) == true.count(highest, at + 1, count) == count - at - 1
        and 2 * int(true[count:], base) >= base ** (len(true) - count)
    ):
        return "rounded"

    def resumes(ours: int, theirs: int, least_bits: int) -> bool:
        length = min(int(_EVIDENCE / log2(base)), count - ours, len(true) - theirs)
        same = claimed[ours : ours + length] == true[theirs : theirs + length]
        return same and length * log2(base) >= least_bits

    if resumes(at, at + 1, 9):
        return "dropped"
    if resumes(at + 1, at, 9):
        return "doubled" if at and claimed[at] == claimed[at - 1] else "inserted"
    if any(resumes(at, at + gap, 30) for gap in range(2, _LONGEST_SLIP)):
        return "gap"
    return None


def _refuse_what_may_be_no_digits(claim: Claim, index: int, slipped: bool) -> None:
    """The digits are wrong from that index on. They may never have been a part of this run."""
    scraps = len(claim.joints) > 1 + claim.count // LONG_RUN  # no part of it is long enough to tell
    for joint, above, line in claim.joints:
        if scraps or (joint <= index and (index < joint + LONG_RUN or joint < claim.dropped)):
            cause = f"two readings: the digits stop here, but line {line} seems to go on"
            raise DigitFileError(cause, above)
    # A year or a count may stand alone below them.
    note = claim.pieces[-1].text.rstrip("\n").rpartition("\n")[2]
    if (
        slipped
        or len(note) > _LONGEST_NOTE
        or not claim.dropped < claim.count - len(note) <= index + 1
    ):
        return
    end = claim.start + claim.count - 1
    last, before = claim.line_of(end), claim.line_of(end - len(note))
    spaced = any(re.search(r"\w\n\n+\w+\n+\w", piece.text) for piece in list(claim.pieces)[-2:])
    if last and before and last - before > 1 and not spaced:
        cause = f"two readings: {note!r} stands apart, so it may be a note, or else wrong digits"
        raise DigitFileError(cause, last)


def _fault(claimed: str, true: str) -> int:
    at = first_difference(claimed, true)
    return len(true) if at is None else at


def judge(
    claim: Claim, claimed: str, true: str, method: str, constant: Constant, units_only: bool
) -> Verification:
    """`claimed` is the end of the claim, and `true` goes on for CONTEXT more digits."""
    first = claim.start + claim.count - len(claimed)
    zeros, width = claim.padding
    plain = claimed[:-width] + claimed[len(claimed) - width + zeros :]
    if zeros > 0 and not true.startswith(claimed) and _fault(plain, true) >= _fault(claimed, true):
        claimed, claim.count = plain, claim.count - zeros  # a last group may just be short

    position, diagnosis, found, expected, other = None, None, "", "", None
    wrong, at = 0, first_difference(claimed, true)
    if at is not None:
        position, found = first + at, claimed[at : at + SHOWN]
        expected, wrong = true[at : at + len(found)], count_differences(claimed, true)
        if wrong > 1 or len(claimed) - at <= CONTEXT:
            diagnosis = diagnose(claimed, true[: len(claimed) + CONTEXT], at, claim.base)
        _refuse_what_may_be_no_digits(claim, position - claim.start, diagnosis is not None)
    slipped = diagnosis in _SLIPS

    whole = leading(constant, claim.base)[0] if claim.whole and first == 1 else ""
    whole = whole[-1:] if units_only and len(claim.whole or "") == 1 else whole
    if whole and claim.whole and claim.whole.lstrip("0") != whole.lstrip("0"):
        position, found, expected, wrong, diagnosis = 0, claim.whole, whole, wrong + 1, None
    if position is not None and position < CONTEXT and not diagnosis:
        other = other_constant(claim.whole, claimed)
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
