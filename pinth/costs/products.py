"""What long arithmetic takes in a workspace of a given size: the model of kernels/numbers/."""

from __future__ import annotations

from math import log2
from typing import NamedTuple

from pinth.costs import table
from pinth.costs.speeds import team_speedup, transform
from pinth.costs.table import Times


class Products(NamedTuple):
    """`number` products of the same kind. Each has `limbs` limbs, and takes so many transforms."""

    number: float
    limbs: float
    transforms: float = 3.0
    apart: bool = False  # whether each thread does products of its own, and none is shared

    def seconds(self, times: Times, threads: int) -> float:
        speedup = threads if self.apart else team_speedup(64 * self.limbs, threads)
        return self.number * self.transforms * transform(64 * self.limbs, times) / speedup


def product(first: float, second: float, room: float, number: float = 1.0) -> Products:
    """Products of factors with `first` and `second` limbs, cut to fit a room of `room` limbs."""
    shorter, longer = sorted((first, second))
    if table.WHOLE_PRODUCT * (first + second) <= room:
        return Products(number, first + second)
    length = max(room / table.CUT_PRODUCT, 64)
    # Each piece of the shorter factor is transformed once, for all the pieces of the longer.
    short_pieces = 1 if 4 * shorter <= 3 * length else 2 * shorter / length
    long_pieces = max(longer / (length - shorter / short_pieces), 1)
    return Products(number * long_pieces * short_pieces, length, 2 + 1 / long_pieces)


def tree(
    limbs: float, leaf: float, products: float, transforms: float, threads: int
) -> list[Products]:
    """The joins from leaves of `leaf` limbs up to a node of `limbs`. Each has so many products."""
    sizes = (limbs / 2**level for level in range(int(log2(max(limbs / leaf, 1)) + 0.5)))
    return [
        Products(products * limbs / size, size, transforms, size * threads <= limbs)
        for size in sizes
    ]


def quotient(limbs: float, room: float) -> list[Products]:
    """The products of a quotient of that many limbs. `room` must hold its operands too.

    Newton's earlier steps together cost as much as the last.
    """
    half = limbs / 2
    room = max(room - 3.5 * limbs, limbs / 2)
    return [
        product(half, half / 2, room, 2),
        product(half / 2, half / 2, room, 2),
        product(half, half, room, 2),
        product(limbs, half, room),
    ]


def inverse_root(limbs: float, room: float) -> list[Products]:
    """The products of 1 / sqrt(x), to that many limbs."""
    return [product(limbs / 2, limbs / 2, max(room - 3.5 * limbs, limbs / 2), 4)]
