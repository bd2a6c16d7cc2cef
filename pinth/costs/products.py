"""What long arithmetic takes in a workspace of a given size: the model of kernels/numbers/."""

from __future__ import annotations

from math import ceil, log2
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


def middle(columns: float, limbs: float, room: float, number: float = 1.0) -> Products:
    """Middle products of so many columns, where the shorter factor has `limbs` limbs."""
    if table.WHOLE_PRODUCT * (columns + limbs) <= room:
        return Products(number, columns + limbs)
    return product(columns + limbs / 2, limbs, room, number)


def folds(kept: float, entry: float, entries: int, room: float, number: float) -> Products:
    """Products of a ratio of `kept` limbs by a matrix that has so many entries of `entry` limbs.

    `room` must hold those too. The ratio goes piece by piece where the room is short.
    """
    free = room - 2 * kept - (entries + 2) * entry
    length = min(max(free / table.FOLD_COPIES, 1.5 * entry), kept + entry)
    pieces = kept / (length - entry)
    return Products(2 * number * pieces, length, (entries + 4) / 2)


def quotient(limbs: float, room: float) -> list[Products]:
    """The products of a quotient of that many limbs. `room` must hold its operands too.

    It is a long division in blocks. For the reciprocal, Newton's earlier steps together cost as
    much as the last.
    """
    free = max(room - 2 * limbs, limbs / 4)
    blocks = max(ceil(table.QUOTIENT_COPIES * limbs / free), 2)
    block = limbs / blocks
    return [
        Products(4, block),
        Products(blocks, 2 * block),
        middle(limbs / 2, block, free - 2 * block, blocks - 1),
    ]


def inverse_root(limbs: float, room: float) -> list[Products]:
    """The products of 1 / sqrt(x), to that many limbs."""
    return [product(limbs / 2, limbs / 2, max(room - 3.5 * limbs, limbs / 2), 3.3)]


def skipping(base: int, count: int, columns: float, room: float) -> list[Products]:
    """The products that give `columns` limbs of the fraction after `count` digits.

    They are the squares that make the odd part of base**count, and one middle product with that.
    """
    power = count * log2(base // (base & -base)) / 64
    if not power:
        return []
    free = max(room - 3 * power, room / 8)
    squares = product(power / 2, power / 2, free, 4 / 3)
    if columns <= table.FEW_COLUMNS:
        return [squares]
    return [squares, middle(columns, power, free)]
