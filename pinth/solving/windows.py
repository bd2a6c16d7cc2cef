"""Consecutive windows without end, each longer than the last."""

from collections.abc import Iterator

from pinth.solving.answer import compute
from pinth.solving.remembering import budget_of
from pinth.solving.request import Request, last_position, within_limits

_FIRST, _LONGEST = 32, 1 << 20


def refuse_checkpoint(request: Request, what: str) -> None:
    if request.checkpoint is not None:
        raise ValueError(f"a checkpoint holds one window, so {what} cannot use checkpoint=")


def windows_from(request: Request, end: int | None = None) -> Iterator[str]:
    """The digits from request.start on, as far as position `end` or the limit of positions."""
    start, count, longest = request.start, _FIRST, min(_LONGEST, budget_of(request) // 256)
    while end is None or start <= end:
        count = min(count, max(min(end or 1 << 80, last_position(request)) - start + 1, 1))
        try:
            digits = compute(within_limits(request.moved(start, count))).digits
        except MemoryError:
            if count <= _FIRST:
                raise
            count = longest = count // 4
            continue
        yield digits
        start, count = start + count, max(min(2 * count, longest), _FIRST)
