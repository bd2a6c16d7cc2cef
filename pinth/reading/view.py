"""A block of text as the reader sees it: with blanks for its margins and its furniture.

Every character keeps its index, so a span of the view is a span of the text.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter

from pinth.reading.interface import Span
from pinth.reading.layout import Kind, Passage
from pinth.reading.run import Run

_WORD_CHARACTER = re.compile(r"\w")
_FIGURE = re.compile(r"\d")
_GLIMPSE = 99  # characters at each end of a long text between runs


def _overlap(spans: Sequence[Span], others: Sequence[Span]) -> list[Span]:
    """The parts that are in both lists, which are in order. It is quick if the first has few."""
    parts = []
    for lo, hi in spans:
        first = bisect_right(others, lo, key=itemgetter(1))
        past = bisect_left(others, hi, key=itemgetter(0))
        within = list(others[first:past])
        if within and lo < hi:
            within[0] = max(within[0][0], lo), within[0][1]
            within[-1] = within[-1][0], min(within[-1][1], hi)
            parts += within
    return parts


class View:
    """`ahead` is the text that can be seen past the last passage."""

    def __init__(self, passages: list[Passage], ahead: str) -> None:
        self.text = "".join([*(passage.view for passage in passages), ahead])
        self.stop = 0  # of the passage that is being read
        self.in_table = False
        self._passages = passages
        self._fields: Sequence[Span] = ()
        self._taken = 0  # the end of the last stretch
        self._run_end = 0

    def passages(self) -> Iterator[tuple[int, Passage]]:
        """Each with where it starts. It is the one being read until the next is asked for."""
        for passage in self._passages:
            start = self.stop
            self.stop += len(passage.view)
            self.in_table = passage.kind is Kind.ROWS
            self._fields = passage.fields
            yield start, passage

    def line_end(self, at: int) -> int:
        end = self.text.find("\n", at, self.stop)
        return self.stop if end < 0 else end

    def digit_spans(self, run: Run, stretch: Span, is_first: bool) -> list[Span]:
        """Where a stretch of the run has digits, between its prefix, point and glue."""
        at, end = stretch
        first = min(at + run.first_digit, end) if is_first else at
        spans = run.tokens.spans(self.text, first, end)
        if is_first and run.whole:
            lo, hi = run.whole_span
            spans.insert(0, (min(at + lo, first), min(at + hi, first)))
        return spans

    def without_margins(self, spans: list[Span]) -> list[Span]:
        return _overlap(spans, self._fields) if self.in_table else spans

    def with_margins(self, stretch: Span) -> Span:
        """The next stretch, with the rest of its first row and its last if that has no number."""
        at, end = stretch
        if self.in_table:
            line_start = max(self.text.rfind("\n", 0, at) + 1, self._taken)
            if not _FIGURE.search(self.text, line_start, at):
                at = line_start
            if not _WORD_CHARACTER.search(self.text, end, self.line_end(end)):
                end = self.line_end(end)
        self._taken = end
        return at, end

    def mark_run_end(self, spans: list[Span]) -> None:
        """A run's last digit so far is in those."""
        ends = (hi for lo, hi in reversed(spans) if _WORD_CHARACTER.search(self.text, lo, hi))
        self._run_end = next(ends, self._run_end)

    def since_run_end(self, at: int) -> str:
        """The text from there up to `at`, without its middle if that is long."""
        since = self._run_end
        if at - since <= 2 * _GLIMPSE:
            return self.text[since:at]
        return self.text[since : since + _GLIMPSE] + self.text[at - _GLIMPSE : at]
