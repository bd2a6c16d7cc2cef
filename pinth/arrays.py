"""Digits as numbers: an array of them, their counts, or one integer. NumPy loads on first use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

from pinth.planning.request import DigitOptions, Integer, Request, Unpack, make_request
from pinth.solving import integers
from pinth.solving.answer import integer_part
from pinth.solving.integers import LARGEST_BASE, Power
from pinth.support.arguments import integer
from pinth.support.digit_text import VALUES

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MOST_BINS = 1 << 16  # for more, counting a block must not make an array of them all
_BLOCK_MEMORY = 12 << 16  # bytes for one block, which counting widens to 64 bits


def _checked(base: object, options: Mapping[str, Any]) -> tuple[Request, int]:
    """A request that has only the options, and the base."""
    return make_request(0, 0, options), integer("base", base, 2, LARGEST_BASE)


def _grouped(texts: Iterable[str], power: Power, kind: Any) -> Iterator[NDArray[Any]]:
    """Each `power.exponent` characters as one digit."""
    import numpy as np

    rest = b""
    for text in texts:
        values = rest + text.encode().translate(VALUES)
        whole = len(values) - len(values) % power.exponent
        rest = values[whole:]
        columns = np.frombuffer(values, np.uint8, whole).reshape(-1, power.exponent).T
        digits = columns[0].astype(kind, copy=False)
        for column in columns[1:]:
            digits = digits * kind.type(power.root) + column
        yield digits


def _blocks(request: Request, base: int, start: int, count: int) -> Iterator[NDArray[Any]]:
    """The digits, as consecutive arrays. A refusal comes at once, and not from the iterator."""
    import numpy as np

    kind = np.min_scalar_type(base - 1)
    units = [np.array([integer_part(request) % base], kind)] if count and not start else []
    first = max(start, 1)
    count -= len(units)
    if not count:
        return iter(units)
    if power := integers.as_power(base):
        window = (first - 1) * power.exponent + 1, count * power.exponent
        texts = integers.texts(request.moved(*window, base=power.root))
        return chain(units, _grouped(texts, power, kind))
    lists = integers.by_expansion(request, base, first, count)
    return chain(units, (np.array(each, kind) for each in lists))


def digit_array(
    start: Integer, count: Integer = 10, base: Integer = 10, **options: Unpack[DigitOptions]
) -> NDArray[Any]:
    """A window of digits, as a NumPy array of the smallest unsigned type that holds them.

    The array itself is outside the budget.

    Args:
        start, count, options: as for `digits`.
        base: 2 to 2**64. A power of a base up to 36, such as 256 or 1000, is as fast as that base.
            In any other, such as 60, all the digits before the window are computed too.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does.

    >>> digit_array(1, 5)
    array([1, 4, 1, 5, 9], dtype=uint8)
    >>> digit_array(0, 4, base=60).tolist(), digit_array(1, 2, base=256).tobytes().hex()
    ([3, 8, 29, 44], '243f')
    """
    import numpy as np

    request, base = _checked(base, options)
    count = integer("count", count)
    kind = np.min_scalar_type(base - 1)
    if count * kind.itemsize > request.machine.free_memory:
        raise MemoryError(f"an array of {count:,} digits is more than this process can have")
    blocks = _blocks(request, base, integer("start", start), count)
    digits = np.empty(count, kind)
    at = 0
    for block in blocks:
        digits[at : at + len(block)] = block
        at += len(block)
    return digits


def frequencies(
    start: Integer, count: Integer, base: Integer = 10, **options: Unpack[DigitOptions]
) -> NDArray[Any]:
    """How often each digit occurs in a window, as a NumPy array of `base` counts.

    The digits are counted as they come, so the window may be longer than the memory could hold.

    Args:
        start, count, base, options: as for `digit_array`.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does.

    >>> frequencies(1, 100).tolist()
    [8, 8, 12, 11, 10, 8, 9, 8, 12, 14]
    """
    import numpy as np

    request, base = _checked(base, options)
    request = integers.holding(request, 8 * base + _BLOCK_MEMORY)
    counts = np.zeros(base, np.int64)
    for block in _blocks(request, base, integer("start", start), integer("count", count)):
        if base <= _MOST_BINS:
            counts += np.bincount(block, minlength=base)
        else:
            np.add.at(counts, block, 1)
    return counts


def fixed_point(places: Integer, base: Integer = 10, **options: Unpack[DigitOptions]) -> int:
    """The integer floor(x * base**places), for the constant x.

    Args:
        places: the number of digits after the point.
        base: 2 to 2**64.
        options: as for `digits`.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does.

    >>> fixed_point(2), hex(fixed_point(32, base=2)), fixed_point(2, constant="-pi")
    (314, '0x3243f6a88', -315)
    """
    request, base = _checked(base, options)
    places = integer("places", places)
    floor = integers.scaled_floor(request, base, places)
    if not request.constant.negative:
        return floor
    exact = request.constant.rational
    is_whole = exact is not None and pow(base, places, exact.denominator) == 0
    return -floor if is_whole else -floor - 1
