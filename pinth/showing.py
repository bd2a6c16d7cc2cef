"""`show`: a window among its neighbours, for reading."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from pinth.planning.request import Integer, Options, Unpack, last_position, make_request
from pinth.solving.answer import compute
from pinth.support import display
from pinth.support.arguments import integer
from pinth.support.wording import window_text

_GROUP = 10
_ROW = 50
_MOST_ROWS = 20
_MARKED = "background:rgba(255,170,0,.4);color:inherit;font-weight:bold;padding:1px 0"


@dataclass(frozen=True, repr=False)
class Excerpt:
    """The `digits` from position `start` on, with those just `before` and `after` them.

    It prints in groups of ten, with the window marked.
    """

    before: str
    digits: str
    after: str
    start: int
    base: int
    constant: str

    @property
    def _title(self) -> str:
        return window_text(self.constant, self.base, self.start, len(self.digits))

    def _spans(self) -> list[range]:
        """The positions of each row. Each group ends at a multiple of ten. A gap is empty."""
        first = self.start - len(self.before)
        past = self.start + len(self.digits) + len(self.after)
        starts = range((max(first, 1) - 1) // _GROUP * _GROUP + 1, past, _ROW)
        half = _MOST_ROWS // 2
        shown = [*starts[:half], None, *starts[-half:]] if len(starts) > _MOST_ROWS + 1 else starts
        rows = [range(max(at, first), min(at + _ROW, past)) if at else range(0) for at in shown]
        return [range(1), *rows] if first == 0 < past else rows

    def _cells(self, span: range) -> Iterator[tuple[bool, str]]:
        """The characters of a row, each with whether it is in the window."""
        text = self.before + self.digits + self.after
        first = self.start - len(self.before)
        window = range(self.start, self.start + len(self.digits))
        yield False, " " * ((span.start - 1) % _GROUP if span.start else 0)
        for position in span:
            if position > span.start and position % _GROUP == 1:
                yield position in window and position - 1 in window, " "
            yield position in window, text[position - first]
        yield False, "." * (span.start == 0)

    def _rows(self) -> Iterator[tuple[str, list[tuple[bool, str]]]]:
        """Each row's label, and its runs of characters that are in the window or not."""
        spans = self._spans()
        width = len(f"{spans[-1].start:,}") if spans else 0
        for span in spans:
            if not span:
                yield " " * width, [(False, "...")]
                continue
            runs = groupby(self._cells(span), key=lambda cell: cell[0])
            label = f"{span.start:>{width},}"
            yield label, [(marked, "".join(text for _, text in run)) for marked, run in runs]

    def __repr__(self) -> str:
        lines = [self._title]
        for label, runs in self._rows():
            lines.append(f"{label}  {''.join(text for _, text in runs)}")
            marks = "".join(("^" if marked else " ") * len(text) for marked, text in runs)
            if marks.strip():
                lines.append(f"{' ' * len(label)}  {marks}".rstrip())
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def piece(marked: bool, text: str) -> str:
            safe = display.escape(text)
            return f'<mark style="{_MARKED}">{safe}</mark>' if marked else safe

        rows = (
            display.faint(f"{label}  ") + "".join(piece(*run) for run in runs)
            for label, runs in self._rows()
        )
        return display.card(self._title, display.preformatted(rows))


def show(
    start: Integer, count: Integer = 10, context: Integer = 20, **options: Unpack[Options]
) -> Excerpt:
    """A window among its neighbours, grouped and with positions. A notebook shows it as HTML.

    Args:
        start, count, options: as for `digits`.
        context: how many digits to show on each side of the window.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does.

    >>> show(762, 6)
    pi in base 10, positions 762 to 767
    742   771309960 5187072113 4999999837 2978049951 0597317
                                ^^^^^^
    """
    request = make_request(start, count, options)
    margin = integer("context", context)
    first = min(max(request.start - margin, 1), request.start)
    text = compute(
        request.spanning(first, min(request.end + margin, last_position(request)))
    ).digits
    lo = request.start - first
    hi = lo + request.count
    return Excerpt(
        text[:lo], text[lo:hi], text[hi:], request.start, request.base, request.constant.name
    )
