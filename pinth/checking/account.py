"""The account of a text: every figure in it is checked, or is a right counter, or is listed.

The reader only proposes spans. This module takes the digits out of the text itself, and builds
every `Verification`. So no wrong guess of the reader's can hide a digit. Its rules are:

1. The spans cover the decoded text exactly. What the reader proposes nothing for is skipped.
2. A separator holds no digit, and a counter equals the position or count that it claims.
3. Every skipped span that holds a figure is listed with its line. So is a run that is not judged.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise, repeat

from pinth.checking.counters import Counters
from pinth.checking.figures import FIGURE, Listing, Skipped
from pinth.checking.verdict import Finding, Verification
from pinth.errors import DigitFileError
from pinth.reading.claim import LONG_RUN, Claim
from pinth.reading.interface import Contents, Hints, Span
from pinth.support.wording import option

_ROOM_FOR_WRITTEN = 1 << 15  # characters. Past these, a skipped run is listed by its bare digits
_POINT = re.compile(r" *(?:0[xXbB] ?)?\.(?=\s)")
_PREFIX = re.compile(r"0(?<!\w0)[xX](?= )")
_EXPONENT = re.compile(r"\D*?(?:10\^\{?)?([+-]?\d+)")


def _without_notation(beside: str) -> str:
    """Without the point and the prefix of a base. The digits beside them have become blanks."""
    if point := _POINT.match(beside):
        beside = beside[point.end() :]
    return _PREFIX.sub("", beside)


def _joined(parts: list[str], between: list[str]) -> str:
    """The parts, with only a blank or the line ends of each text that is between them."""
    if "\n" not in "".join(between):
        return " ".join(parts)
    line_ends = list(map(str.count, between, repeat("\n")))
    if len(set(line_ends)) == 1:
        return ("\n" * line_ends[0] or " ").join(parts)
    blanks = ["\n" * count or " " for count in line_ends]
    return "".join(chain.from_iterable(zip(parts, [*blanks, ""], strict=True)))


class Account:
    """It takes the reader's `Proposals`, and then the findings on the runs."""

    def __init__(self, hints: Hints) -> None:
        self._keeping = hints.keeping
        self._skipped = Skipped(hints.base)
        self._counters = Counters(self._skipped)
        # All that have digits of the text. In case one is skipped, it has its lines as written.
        self._claims: dict[Claim, list[tuple[int, str]] | None] = {}
        self._room = _ROOM_FOR_WRITTEN
        self._text = ""
        self._stop = 0
        self._at = 0  # all the text before this is accounted for
        self._line = 1
        self._is_whole = False

    def follow(self, blocks: Iterable[tuple[str, int]]) -> Iterator[tuple[str, int]]:
        for self._text, self._stop in blocks:
            self._at = 0
            yield self._text, self._stop
            self._advance(self._stop, self._stop)
        self._is_whole = True

    def _advance(self, start: int, end: int) -> int:
        """Skip what is before this span, and move past it. Returns the line that it starts on."""
        if not self._at <= start <= end <= self._stop:
            raise RuntimeError("the reader's spans overlap, so no verdict is given")
        before = self._text[self._at : start]
        if before.strip():
            self._skipped.add_text(self._line, before)
        line = self._line + before.count("\n")
        self._line = line + self._text.count("\n", start, end)
        self._at = end
        return line

    def digits(self, claim: Claim, stretch: Span, spans: Sequence[Span], counted: bool) -> None:
        start, end = stretch
        line = self._advance(start, end)
        edges = [start, *chain.from_iterable(spans), end]
        text = self._text
        parts = [text[lo:hi] for lo, hi in pairwise(edges)]
        if sum(map(len, parts)) != end - start:
            raise RuntimeError("the reader's spans overlap, so no verdict is given")
        gaps = parts[::2]
        groups = parts[1::2]

        self._keep_as_written(claim, line, stretch)
        self._counters.digits_follow(claim)
        before = claim.count
        written = ""
        if groups:
            written = "\n" * gaps[0].count("\n") + _joined(groups, gaps[1:-1])
        written += "\n" * gaps[-1].count("\n")
        digits = claim.take(line, written, self._keeping)
        if not any(gaps):
            return
        beside = _without_notation(_joined(gaps, groups))
        if counted and FIGURE.search(beside):
            self._counters.beside_digits(claim, before, line, beside, digits)
        else:
            self._skipped.add_text(line, beside)

    def value(self, span: Span) -> Claim:
        whole, fraction = self._text[slice(*span)].split(".")
        line = self._advance(*span)
        claim = Claim(10, 1, line, last_line=line, whole=whole)
        claim.add(line, fraction, self._keeping)
        self._claims[claim] = None
        return claim

    def _keep_as_written(self, claim: Claim, line: int, stretch: Span) -> None:
        start, end = stretch
        written = self._claims.setdefault(claim, [])
        if written is None or claim.recognised or end - start > self._room:
            self._claims[claim] = None
        else:
            written.append((line, self._text[start:end]))
            self._room -= end - start

    def counters(self, span: Span) -> None:
        line = self._advance(*span)
        self._counters.between_digits(line, self._text[slice(*span)])

    def exponent(self, claim: Claim, span: Span) -> None:
        """It is checked as the place of the point."""
        if found := _EXPONENT.fullmatch(self._text[slice(*span)]):
            self._advance(*span)
            claim.exponent = int(found[1])

    def unpacked(self, claim: Claim) -> None:
        self._claims[claim] = None
        self._is_whole = True

    def refuse_any_skipped(self) -> None:
        """Raise DigitFileError if a figure is known to be skipped already."""
        _refuse(self._skipped.listing(base=10))

    def verdict(
        self, contents: Contents, findings: dict[Claim, Finding], name: str | None, strict: bool
    ) -> Verification:
        """From the findings on the runs that are the constant's. All other runs are skipped.

        With `strict`, raises DigitFileError if any figure is.
        """
        if not (self._is_whole and findings and findings.keys() <= self._claims.keys()):
            raise RuntimeError("the runs do not account for the text, so no verdict is given")
        text_lines = list(contents.text_lines)
        unchecked = list(contents.unchecked)
        proposed = set(contents.claims)
        for claim in self._claims:
            covered = findings[claim].covered if claim in findings else 0
            # An excerpt has no integer part, so a digit that was taken for one was not checked.
            if claim in findings and claim.whole and claim.start > 1:
                self._skipped.figures.add(claim.first_line or 1, claim.whole)
            if claim in findings and covered == claim.count:
                continue
            first_line = self._skip_run(claim, covered)
            if claim in proposed:
                text_lines.append((first_line, claim.last_line))
            if claim in proposed and claim.count - covered >= LONG_RUN:
                unchecked.append((first_line, "another number"))
        self._counters.close(findings.keys())
        skipped = self._skipped.listing(max(claim.base for claim in findings))
        if strict:
            _refuse(skipped)
        return replace(
            _gathered(list(_runs(findings))),
            text_lines=_merged(text_lines),
            unchecked=tuple(sorted(unchecked, key=lambda each: each[0])),
            skipped=tuple(sorted(skipped.entries)),
            skipped_count=skipped.total,
            name=name,
        )

    def _skip_run(self, claim: Claim, index: int) -> int:
        """List its digits from that index on. Returns the line where they start."""
        written = self._claims[claim]
        if index or not written:
            return self._skipped.add_digits(claim, index)
        self._counters.mark_listed(claim)
        for line, text in written:
            for number, part in enumerate(text.split("\n"), line):
                if re.search(r"\w", part):
                    self._skipped.figures.add(number, part)
        return written[0][0]


def _refuse(skipped: Listing) -> None:
    if skipped.total:
        line, text = min(skipped.entries)
        more = f", nor those in {skipped.total - 1:,} more places" if skipped.total > 1 else ""
        cause = f"the figures in {text!r} are not checked{more}; {option('strict')} allows none"
        raise DigitFileError(cause, line)


def _merged(ranges: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """The ranges of lines in order, with those joined that touch."""
    merged: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if merged and first <= merged[-1][1] + 1:
            first, earlier_last = merged.pop()
            last = max(last, earlier_last)
        merged.append((first, last))
    return tuple(merged)


def _runs(findings: dict[Claim, Finding]) -> Iterator[Verification]:
    """A verdict on each. Many runs may share a finding, and copying is ten times as quick."""
    made: dict[int, Verification] = {}
    for claim, finding in findings.items():
        if id(finding) not in made:
            made[id(finding)] = Verification(**finding.fields(), text_lines=())
        run = object.__new__(Verification)
        vars(run).update(vars(made[id(finding)]), first_line=claim.first_line)
        yield run


def _gathered(runs: list[Verification]) -> Verification:
    """One verdict for many runs: that of the first wrong run, with the counts of all."""
    if len(runs) == 1:
        return runs[0]
    wrong_counts = [run.wrong_count for run in runs]
    methods = dict.fromkeys(each for run in runs for each in run.method.split(", "))
    return replace(
        next((run for run in runs if not run), runs[0]),
        base=runs[0].base,
        start=runs[0].start,
        count=sum(run.count for run in runs),
        method=", ".join(methods),
        read_start=runs[0].read_start,
        read_count=sum(run.read_count for run in runs),
        wrong_count=None if None in wrong_counts else sum(filter(None, wrong_counts)),
        runs=tuple(runs),
        first_line=runs[0].first_line,
    )
