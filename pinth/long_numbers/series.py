"""How a series is cut into ranges. It only plans: the kernel bounds the error from what it sums."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import lgamma, log, log2

from gmpy2 import is_prime, remove

from pinth._core import Flag, LongFraction
from pinth.costs import products, table
from pinth.costs.products import Products
from pinth.formulas import Hypergeometric, Recipe
from pinth.long_numbers.ranges import BlockPlan, CommonFactor, Range, block_within, longest_block


def _limbs(factors: tuple[tuple[int, int], ...], terms: int) -> float:
    """The length in limbs of the product of the factors' values at 1, 2, ..., terms."""
    logs = (
        terms * log(slope) + lgamma(terms + 1 + offset / slope) - lgamma(1 + offset / slope)
        if slope
        else terms * log(offset)
        for slope, offset in factors
    )
    return sum(logs) / log(2) / 64


def gained(series: Hypergeometric, terms: int) -> float:
    """The limbs of precision that so many terms gain: the length of the q over that of the p."""
    return _limbs(series.q, terms) - _limbs(series.p, terms)


def _times(factors: tuple[tuple[int, int], ...], prime: int) -> int:
    """m consecutive values of the factors have the prime this many times as often as m! has.

    A constant that has it once gives it m times, and m! has it under m / (prime - 1) times.
    """
    linear = sum(1 for slope, _ in factors if slope % prime)
    constant = sum(int(remove(offset, prime)[1]) for slope, offset in factors if not slope)
    return linear + constant * (prime - 1)


@lru_cache(maxsize=32)
def common_factor(series: Hypergeometric) -> CommonFactor:
    """The factor that a block's A, B and T share, since each of their terms has values of p and q.

    A prime that divides a slope occurs less often than others. A small one that divides a constant
    may occur more often.
    """
    usual = min(sum(1 for slope, _ in factors if slope) for factors in (series.p, series.q))
    slopes = [slope for slope, _ in (*series.p, *series.q)]
    primes = filter(is_prime, range(max(*slopes, 7) + 1))
    times = ((prime, min(_times(series.p, prime), _times(series.q, prime))) for prime in primes)
    return CommonFactor(usual, tuple(each for each in times if each[1] != usual))


@dataclass(eq=False, repr=False)
class Summing:
    """A recipe's value to `limbs` limbs after the point, in a workspace of `room` limbs."""

    recipe: Recipe
    limbs: int
    room: int
    threads: int = 1
    only: int | None = None  # sum that many terms, and count the rest as nothing

    @cached_property
    def terms(self) -> int:
        """The number of terms to sum. Its guard limbs are for a(k) and for the ranges' errors."""
        if not (series := self.recipe.series) or self.only:
            return self.only or 0
        wanted = self.limbs + table.SERIES_GUARD
        return 2 * bisect_left(
            range(64 * wanted), True, 8, key=lambda k: gained(series, 2 * k) >= wanted
        )

    def _block_before(self, series: Hypergeometric, hi: int) -> BlockPlan:
        """The block that ends at term `hi`."""
        step_bits = sum(log2(slope * hi + offset) for slope, offset in series.q) + 0.05
        kept = max(self.limbs - gained(series, hi), 0)
        longest = longest_block(self.limbs, kept, self.room, table.RANGE_COPIES)
        return block_within(longest, step_bits, common_factor(series), table.SERIES_TREE)

    def _ranges(self, series: Hypergeometric) -> list[Range]:
        """The ranges, from the last to the first."""
        blocks = []
        hi = self.terms
        while hi:
            block = self._block_before(series, hi)
            lo = max(hi - block.steps, 0)
            blocks.append((lo, hi, block.tiers))
            hi = lo
        # Each range can cost the bound three bits, and a(k) two limbs.
        most = self.limbs + table.SERIES_GUARD + len(blocks) // 16
        return [
            Range(lo, hi, max(most - int(gained(series, lo)), table.SERIES_GUARD), tiers)
            for lo, hi, tiers in blocks
        ]

    def run(self, fraction: LongFraction, stop: Flag) -> tuple[int, int]:
        """Fill in `fraction`. Returns the whole part, and the log2 of a bound on the error."""
        if not (series := self.recipe.series):
            return fraction.compute(self.recipe, [], 0, self.limbs, stop)
        # Past number 16, a(k) grows by under 3/2. So each term is under 3/4 of the one before.
        a0, a1, a2 = series.a
        tail = 4 * ((a2 * self.terms + a1) * self.terms + a0)
        beyond = -(1 << 60) if self.only else tail.bit_length()
        return fraction.compute(self.recipe, self._ranges(series), beyond, self.limbs, stop)

    @cached_property
    def _usual_block(self) -> BlockPlan | None:
        series = self.recipe.series
        return self._block_before(series, self.terms // 2 + 1) if series else None

    @property
    def leaf_limbs(self) -> float:
        """The limbs of all the leaves together."""
        block = self._usual_block
        return self.terms * block.limbs / block.steps if block else 0.0

    def products(self) -> list[Products]:
        recipe = self.recipe
        n = self.limbs
        room = self.room
        found = []
        if recipe.series and (block := self._usual_block):
            ranges = max(self.terms / block.steps, 1)
            size = self.leaf_limbs / ranges
            each = 3 if recipe.series.p else 2
            joins = products.tree(size, table.SERIES_TREE.leaf, each * ranges, each, self.threads)
            kept = max(n - gained(recipe.series, self.terms) / 2, 1)
            folds = products.folds(kept, size, 3, room, ranges - 1)
            found += [*joins, folds, *products.quotient(n, room)]
        if recipe.under > 1:
            found += products.inverse_root(n, room)
        whole = bool(recipe.series and recipe.under > 1) + recipe.power // 2 + (recipe.power == 3)
        return [*found, products.product(n, n, room - 3 * n, whole)]
