"""Decides by the true digits which runs are the constant's, and where each of them ends.

Other numbers do not decide the verdict, unless the text has nothing else.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from math import log2
from typing import NamedTuple

from pinth.checking.judging import SHOWN, Excerpt, Subject, judge, with_advice
from pinth.checking.truths import Truth
from pinth.checking.verdict import Finding
from pinth.errors import DigitFileError
from pinth.reading import known
from pinth.reading.claim import LONG_RUN, Claim
from pinth.reading.interface import Hints
from pinth.reading.opening import KNOWN_BITS, KNOWN_BITS_WITH_POINT, opening_of

_SHORT_VALUE = 256  # digits. Such a value is judged only once, if it is right and recurs
_LOOK = 1000  # digits after a break, which show whether they are the constant's


class _Judged(NamedTuple):
    claim: Claim
    claimed: Excerpt
    true: Excerpt
    finding: Finding


def findings_on(
    runs: Iterable[tuple[Claim, Excerpt, Truth]], subject: Subject
) -> dict[Claim, Finding]:
    """The findings on the runs that decide the verdict.

    Raises DigitFileError if one of those runs has two readings.
    """
    judged = list(_each_judged(runs, subject))
    belonging = [run for table in _tables(judged) if _table_belongs(table) for run in table]
    findings = {}
    for run in belonging or judged:
        _refuse_two_readings(run)
        findings[run.claim] = with_advice(run.finding, run.claim, run.claimed, subject.constant)
    return findings


def _judged(claim: Claim, claimed: Excerpt, truth: Truth, subject: Subject) -> _Judged:
    true = truth.of(claim, claimed)
    return _Judged(claim, claimed, true, judge(claim, claimed, true, truth.method, subject))


def _each_judged(
    runs: Iterable[tuple[Claim, Excerpt, Truth]], subject: Subject
) -> Iterator[_Judged]:
    right: dict[object, _Judged] = {}
    for claim, claimed, truth in runs:
        is_plain = len(claimed) == claim.count <= _SHORT_VALUE and not (
            claim.scale or claim.padding
        )
        key = (claim.base, claim.start, claim.whole, claim.digits()) if is_plain else None
        if same := right.get(key):
            yield _Judged(claim, claimed, same.true, same.finding)
            continue
        run = _judged(claim, claimed, truth, subject)
        if end := _end_before_another_number(run, subject):
            shortened = Excerpt(claim, claimed.first, end - claimed.first)
            run = _judged(claim, shortened, truth, subject)
        elif key and run.finding.ok:
            right[key] = run
        yield run


def _end_before_another_number(run: _Judged, subject: Subject) -> int | None:
    """The index where the run should end, if what follows a break in it is not the constant."""
    claim, claimed, true, finding = run
    if not finding.first_wrong or finding.diagnosis:
        return None
    wrong = finding.first_wrong - claim.start
    # A few digits of any number may be right by chance.
    candidates = range(max(wrong - LONG_RUN, claimed.first) + 1, wrong + 1)
    tentative = [joint.digits_before for joint in claim.joints if joint.tentative]
    for end in sorted({*tentative, *_paragraph_starts(claim, candidates)}):
        after = slice(end - claimed.first, end - claimed.first + _LOOK)
        if end not in candidates or known.are_meant_for(claimed[after], true[after], claim.base):
            continue
        # It may also be the constant again, with a fault that has hidden its beginning.
        if not opening_of(claimed[after], Hints(constant=subject.constant)).known:
            return end
    return None


def _paragraph_starts(claim: Claim, indexes: range) -> Iterator[int]:
    """Those among the indexes where an empty line is followed by a row of another length."""
    if claim.first_line in (None, claim.last_line) or not indexes:
        return
    earliest = max(indexes.start - _LOOK, claim.dropped)
    rows = list(islice(claim.rows(earliest), _LOOK + 2 * LONG_RUN))
    for at, (line, start, digits) in enumerate(rows[1:], 1):
        line_above, _, digits_above = rows[at - 1]
        is_apart = line > line_above + 1
        are_all_apart = at > 1 and line_above > rows[at - 2][0] + 1
        if start in indexes and is_apart and not are_all_apart and len(digits) != len(digits_above):
            yield start


def _tables(runs: list[_Judged]) -> Iterator[list[_Judged]]:
    """The runs in groups. The rows of one table are the constant's together, or not at all."""
    table: list[_Judged] = []
    for run in runs:
        if table and not run.claim.continues_table:
            yield table
            table = []
        table.append(run)
    yield table


def _table_belongs(table: list[_Judged]) -> bool:
    if len(table) == 1:
        return _belongs(table[0])
    belonging = [run.claim for run in table if _belongs(run)]
    is_evident = any(claim.count * log2(claim.base) > KNOWN_BITS for claim in belonging)
    return is_evident or 2 * len(belonging) > len(table)


def _belongs(run: _Judged) -> bool:
    """It does if most of its digits are right, or its first ones, or if it has only slipped."""
    claim, _, _, finding = run
    if finding.first_wrong is None or claim.recognised or finding.wrong_count is None:
        return True
    whole = len(claim.whole or "")
    count = whole + finding.count
    right_at_first = whole + finding.first_wrong - finding.start
    enough = KNOWN_BITS_WITH_POINT if whole else KNOWN_BITS
    begins_rightly = finding.first_wrong > 0 and right_at_first * log2(claim.base) > enough
    return begins_rightly or known.are_most(count - finding.wrong_count, count, claim.base)


def _refuse_two_readings(run: _Judged) -> None:
    """Raise DigitFileError if the true digits contradict a guess that the reader has made."""
    claim, _, true, finding = run
    if claim.refusal:
        raise claim.refusal
    if finding.ok:
        for skipped, refusal in claim.after:
            if known.within_a_slip(skipped, true[finding.count :]):
                raise refusal
        return
    is_typo = len(finding.found) == SHOWN and finding.found[1:] == finding.expected[1:]
    if is_typo or not finding.first_wrong:
        return
    wrong = finding.first_wrong - claim.start
    is_in_scraps = len(claim.joints) > 1 + claim.count // LONG_RUN  # none is long enough to tell
    for digits_before, line_above, line, _ in claim.joints:
        is_unseen = digits_before < claim.dropped
        if is_in_scraps or (0 <= wrong - digits_before < LONG_RUN) or is_unseen:
            cause = f"two readings: the digits stop here, but line {line} seems to go on"
            raise DigitFileError(cause, line_above)
