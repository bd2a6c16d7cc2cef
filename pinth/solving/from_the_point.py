"""A constant written out from its first digit, for `expansion` and for `pinth expand`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gmpy2 import mpz

from pinth.numbers.fixed import Certified
from pinth.solving import advice, planner
from pinth.solving.planner import Choice
from pinth.solving.request import EXPANDERS, make_request
from pinth.support.arguments import integer, one_of
from pinth.support.floats import plain_floats


@plain_floats
def choose_expansion(
    places: object, method: str, options: Mapping[str, Any], streamed: bool = False
) -> Choice:
    """Here even "auto" has no budget but the one given, and reads nothing that was kept."""
    one_of("method", method, ("auto", *EXPANDERS))
    request = make_request(1, integer("places", places), options).changed(streamed=streamed)
    if method == "auto":
        choice = planner.within_memory(planner.expansion_for(request.changed(method="splitting")))
    else:
        choice = planner.choose(request.changed(method=method))
    advice.announce(choice)
    return choice


def with_the_point(choice: Choice, blocks: Iterable[Certified]) -> Iterator[str]:
    """The whole part and the point, and then the digits of each block."""
    request = choice.request
    for index, block in enumerate(blocks):
        if not index:
            whole = "-" * request.constant.negative + mpz(block.whole).digits(request.base)
            yield whole + "." * bool(request.count)
        yield block.digits
