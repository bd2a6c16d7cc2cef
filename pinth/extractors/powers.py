"""Sums of base**e / (scale x**degree), for Gourdon's head and the BBP formulas, and their cost."""

from fractions import Fraction
from math import log2

from pinth._core import FOLD_LIMIT, Flag, power_sum
from pinth.costs import table
from pinth.costs.table import Times
from pinth.extractors.fraction_sums import FractionPlan
from pinth.numbers.fixed import Fixed


def wheel(signs: list[int]) -> bytes:
    """One period of the terms' signs, each -1, 0 or 1, as the kernels take it."""
    return bytes(sign & 0xFF for sign in signs)


def weighted_sum(
    weight: Fraction,
    signs: bytes,
    roots: range,
    degree: int,
    base: int,
    exponent: int,
    drop: int,
    bits: int,
    stop: Flag,
    fraction_plan: FractionPlan | None = None,
) -> Fixed:
    """`weight` times `_core.power_sum`, over x in `roots`.

    The weight's numerator multiplies the error, so the sum is taken with that many more bits.
    """
    extra = (abs(weight.numerator) - 1).bit_length()
    plain = power_sum(
        signs, roots.start, roots.stop, weight.denominator, degree, base, exponent, drop,
        bits + extra, stop, fraction_plan,
    )  # fmt: skip
    return Fixed(*plain).times(weight.numerator).shorter(extra)


def limbs_for(modulus: int, base: int) -> int:
    """The words of Montgomery arithmetic that a modulus takes, or 0 if it fits the lanes."""
    return 0 if modulus * base <= FOLD_LIMIT else -(-modulus.bit_length() // 64)


def term_seconds(limbs: int, base: int, exponent: int, bits: int, times: Times) -> float:
    """The time of one term, whose modulus has `limbs` words as `limbs_for` gives them."""
    squarings = log2(exponent + 2)
    if not limbs:
        free = table.FREE_BINARY_SQUARINGS if base == 2 else table.FREE_SQUARINGS
        return times.lane_squaring * max(squarings - free, 4) + times.lane_bit * bits
    products = squarings * (1.0 if base.bit_count() == 1 else table.PRODUCTS_PER_BIT)
    return limbs * (
        times.word_squaring * limbs * products + times.word_term + times.word_bit * bits
    )
