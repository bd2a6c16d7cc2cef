"""How a series is cut into ranges. It only plans: the kernel bounds the error from what it sums."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from math import ceil, lgamma, log

from pinth._core import Flag, LongFraction
from pinth.costs import products, table
from pinth.costs.products import Products
from pinth.formulas import Hypergeometric, Recipe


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

    @cached_property
    def _step(self) -> float:
        """The limbs that the last term adds to a block."""
        q = self.recipe.series.q if self.recipe.series else ()
        return sum(log(slope * self.terms + offset, 2**64) for slope, offset in q) + 1e-3

    @cached_property
    def _range(self) -> int:
        """The terms in a range. In a longer one, the last join would cost more than it saves."""
        best = max(table.RANGE_OVER_RESULT * self.limbs, table.SHORTEST_RANGE)
        longest = min(best, (self.room - 2 * self.limbs) / table.RANGE_COPIES)
        # Just under 5, 6, 7 or 8 times a power of two, so that its joins fill their transforms.
        grain = 1 << max(int(longest).bit_length() - 3, 0)
        return min(
            2 * ceil(0.98 * (longest // grain * grain) / self._step / 2),
            self.terms + self.terms % 2,
        )

    def run(self, fraction: LongFraction, stop: Flag) -> tuple[int, int]:
        """Fill in `fraction`. Returns the whole part, and the log2 of a bound on the error."""
        ranges = []
        beyond = 0
        leaf = 2
        if series := self.recipe.series:
            halvings = int(self._range * self._step / table.SERIES_LEAF).bit_length()
            leaf = 2 * ceil(self._range / 2 ** max(halvings - 1, 0) / 2)
            ends = range(self.terms, 0, -self._range)
            # Each range can cost the bound three bits, and a(k) two limbs.
            most = self.limbs + table.SERIES_GUARD + len(ends) // 16
            for hi in ends:
                lo = max(hi - self._range, 0)
                ranges.append((lo, hi, max(most - int(gained(series, lo)), table.SERIES_GUARD)))
            # Past number 16, a(k) grows by under 3/2. So each term is under 3/4 of the one before.
            a0, a1, a2 = series.a
            tail = 4 * ((a2 * self.terms + a1) * self.terms + a0)
            beyond = -(1 << 60) if self.only else tail.bit_length()
        return fraction.compute(self.recipe, ranges, beyond, leaf, self.limbs, stop)

    def products(self) -> list[Products]:
        recipe = self.recipe
        n = self.limbs
        room = self.room
        found = []
        if recipe.series:
            ranges = self.terms / self._range
            size = self._range * self._step
            each = 3 if recipe.series.p else 2
            joins = products.tree(size, table.SERIES_LEAF, each * ranges, each, self.threads)
            left = n - gained(recipe.series, self.terms) / 2
            folds = products.product(
                max(left, 1), size, room - 3 * left - 3 * size, 3 * max(ranges - 1, 0)
            )
            found += [*joins, folds, *products.quotient(n, room)]
        if recipe.under > 1:
            found += products.inverse_root(n, room)
        whole = bool(recipe.series and recipe.under > 1) + recipe.power // 2 + (recipe.power == 3)
        return [*found, products.product(n, n, room - 3 * n, whole)]

    @property
    def leaf_limbs(self) -> float:
        return self.terms * self._step
