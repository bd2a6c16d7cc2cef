"""Compares one run of digits with the true ones, and says what kind of fault it has."""

from __future__ import annotations

from math import log2
from typing import NamedTuple

from pinth.checking.verdict import Finding
from pinth.problem.constants import CONSTANTS, Constant
from pinth.problem.naming import constant_for
from pinth.reading.claim import Claim
from pinth.reading.known import NAMING_BITS, SAMPLE, leading, starts_as
from pinth.support.digit_text import count_differences, first_difference

CONTEXT = 8  # true digits past a claim's end, to tell a rounding or a slip
SHOWN = 20
_SHIFTING = ("dropped", "doubled", "inserted", "gap")  # these faults move all later digits
_EVIDENCE = 48  # bits that must match after a slip, where the claim has that many left
_LONGEST_SLIP = 200
_STEP = 1 << 17  # digits that are compared at once
# Beside the built-in constants, files often have these. The first is that of RFC 3526's primes.
_OFTEN_MET = "pi/4", "pi/2", "1/pi", "2/pi", "sqrt(pi)", "gamma", "ln10", "sqrt3", "sqrt5"


class Excerpt:
    """`count` digits of a run from index `first` on, and then `ending`. Only slices are fetched."""

    __slots__ = "_count", "_ending", "_run", "first"

    def __init__(self, run: Claim, first: int, count: int, ending: str = "") -> None:
        self._run = run
        self.first = first
        self._count = count
        self._ending = ending

    def __len__(self) -> int:
        return self._count + len(self._ending)

    def __getitem__(self, span: slice) -> str:
        lo, hi, _ = span.indices(len(self))
        digits = self._run.digits(self.first + lo, self.first + min(hi, self._count))
        return digits + self._ending[max(lo - self._count, 0) : max(hi - self._count, 0)]

    def ended(self, count: int, ending: str) -> Excerpt:
        """With another ending in place of its last `count` digits."""
        return Excerpt(self._run, self.first, max(self._count - count, 0), ending)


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


def _other_constant(claim: Claim, digits: str, constant: Constant) -> str | None:
    """The name of another constant that the run begins. Its integer part may be only a guess."""
    written = (claim.whole or "") + digits
    for whole, fraction in ((claim.whole, digits), (None, written)):
        for name in (*CONSTANTS, *_OFTEN_MET):
            if starts_as(other := constant_for(name), whole, fraction):
                return None if other is constant else name
    return None


def _with_fraction(finding: Finding, claim: Claim, claimed: Excerpt, true: Excerpt) -> Finding:
    """The finding, with the fault of the digits after the point if they have one."""
    at, wrong = _differences(claimed, true)
    if at is not None and claim.padding > 0 and finding.covered == claim.count:
        # A list's last item may just be short, and have lost no zeros.
        width = claim.notation.width
        plain = claimed.ended(width, claimed[len(claimed) - width + claim.padding :])
        later, later_wrong = _differences(plain, true)
        if later is None or later >= at:
            claimed = plain
            at = later
            wrong = later_wrong
            finding = finding._replace(count=len(plain), read_count=claim.count - claim.padding)
    if at is None:
        return finding
    found = claimed[at : at + SHOWN]
    is_typo = wrong == 1 and len(claimed) - at > CONTEXT
    diagnosis = None if is_typo else diagnose(claimed, true, at, claim.base)
    return finding._replace(
        first_wrong=finding.start + at,
        found=found,
        expected=true[at : at + len(found)],
        diagnosis=diagnosis,
        wrong_count=None if diagnosis in _SHIFTING else wrong,
    )


def _with_whole(finding: Finding, claim: Claim, constant: Constant, units_only: bool) -> Finding:
    """The finding, with the fault of the integer part or the exponent if they have one."""
    written = claim.whole or ""
    whole = leading(constant, claim.base)[0] if written and finding.start == 1 else ""
    if units_only and len(written) == 1:
        whole = whole[-1:]
    if not claim.scale and (not whole or written.lstrip("0") == whole.lstrip("0")):
        return finding
    return finding._replace(
        first_wrong=0,
        found=(written or "0") + (f"e{claim.scale}" if claim.scale else ""),
        expected=whole,
        diagnosis=None,
        wrong_count=None if finding.wrong_count is None else finding.wrong_count + 1,
    )


class Subject(NamedTuple):
    """What all the runs of a text are judged as."""

    constant: Constant
    units_only: bool  # the caller's start is 0, so an integer part may be only its last digit


def judge(claim: Claim, claimed: Excerpt, true: Excerpt, method: str, subject: Subject) -> Finding:
    """`claimed` is the part of the run to check. `true` has its true digits, and CONTEXT more."""
    finding = Finding(
        base=claim.base,
        start=claim.start + claimed.first,
        count=len(claimed),
        method=method,
        constant=subject.constant.name,
        read_start=claim.start,
        read_count=claimed.first + len(claimed),
        covered=claimed.first + len(claimed),
    )
    finding = _with_fraction(finding, claim, claimed, true)
    finding = _with_whole(finding, claim, *subject)
    if finding.first_wrong is None:
        return finding
    return finding._replace(line=claim.line_of(finding.first_wrong))


def with_advice(finding: Finding, claim: Claim, claimed: Excerpt, constant: Constant) -> Finding:
    """The finding on a wrong run, with what else its digits may be."""
    if finding.first_wrong is None or finding.diagnosis:
        return finding
    is_wrong_at_once = finding.first_wrong * log2(claim.base) < NAMING_BITS
    if is_wrong_at_once and (other := _other_constant(claim, claimed[:SAMPLE], constant)):
        return finding._replace(diagnosis="another constant", other_constant=other)
    is_placed = claim.anchored or claim.anchor or claim.recognised
    return finding if is_placed else finding._replace(diagnosis="unplaced")
