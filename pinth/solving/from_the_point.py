"""A constant written out from its first digit, for `expansion` and for `pinth expand`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gmpy2 import mpz

from pinth.computing.run import Computed
from pinth.planning import memory, planner
from pinth.planning.choice import Choice
from pinth.planning.request import EXPANDERS, Request, make_request
from pinth.support.arguments import integer, one_of
from pinth.support.floats import plain_floats


@plain_floats
def choose_expansion(
    places: object, method: str, options: Mapping[str, Any], streamed: bool = False
) -> Choice:
    """Here even "auto" has no budget but the one given, and reads nothing that was kept."""
    one_of("method", method, ("auto", *EXPANDERS))
    request = make_request(1, integer("places", places), options)
    held = memory.held_by_stream(request.count) if streamed else 0
    request = request.changed(method=method, streamed=streamed, held=held, unlimited=True)
    choice = planner.best_expansion(request)
    assert choice
    return planner.require_fit(choice)


def whole_text(request: Request, whole: int) -> str:
    """The integer part, with the constant's sign."""
    return "-" * request.constant.negative + str(mpz(whole).digits(request.base))


def with_the_point(choice: Choice, pieces: Iterable[Computed]) -> Iterator[str]:
    """The whole part and the point, and then the digits of each piece."""
    request = choice.request
    for index, (found, _) in enumerate(pieces):
        if not index:
            yield whole_text(request, found.whole) + "." * bool(request.count)
        yield found.digits
