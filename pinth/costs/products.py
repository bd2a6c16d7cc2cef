"""What long arithmetic takes in a workspace of a given size: the model of kernels/products/."""

from __future__ import annotations

from math import log2
from typing import NamedTuple

from pinth.costs import table
from pinth.costs.speeds import team_speedup, transform
from pinth.costs.table import Times


class Products(NamedTuple):
    """`number` products, each with so many limbs and transforms."""

    number: float
    limbs: float
    transforms: float = 3.0
    apart: bool = False  # each thread has products of its own

    def seconds(self, times: Times, threads: int) -> float:
        speedup = threads if self.apart else team_speedup(64 * self.limbs, threads)
        return self.number * self.transforms * transform(64 * self.limbs, times) / speedup


def product(first: float, second: float, room: float, number: float = 1.0) -> Products:
    """Of factors with so many limbs, in `room` limbs."""
    shorter, longer = sorted((first, second))
    if table.WHOLE_PRODUCT * (first + second) <= room:
        return Products(number, first + second)
    length = max(room / table.CUT_PRODUCT, 64)
    seconds = 1 if 4 * shorter <= 3 * length else 2 * shorter / length
    firsts = max(longer / (length - shorter / seconds), 1)
    return Products(number * firsts * seconds, length, 2 + 1 / firsts)


def tree(
    limbs: float, leaf: float, products: float, transforms: float, threads: int
) -> list[Products]:
    """The joins up to a node of that many limbs, each of so many products."""
    sizes = (limbs / 2**level for level in range(int(log2(max(limbs / leaf, 1)) + 0.5)))
    return [
        Products(products * limbs / size, size, transforms, size * threads <= limbs)
        for size in sizes
    ]


def quotient(limbs: float, room: float) -> list[Products]:
    """In `room` limbs, with the operands and the result. Lower steps add as much as the last."""
    half = limbs / 2
    room = max(room - 3.5 * limbs, limbs / 2)
    return [
        product(half, half / 2, room, 2),
        product(half / 2, half / 2, room, 2),
        product(half, half, room, 2),
        product(limbs, half, room),
    ]


def inverse_root(limbs: float, room: float) -> list[Products]:
    return [product(limbs / 2, limbs / 2, max(room - 3.5 * limbs, limbs / 2), 4)]
