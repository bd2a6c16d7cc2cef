"""The way of adding shares for a long window: as fractions in a tree, with few divisions.

kernels/products/pile.h has the method. Each stage takes it where it is the faster of the two ways,
which sum the same thing.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from pinth.costs import products, table
from pinth.costs.table import Times


class FractionPlan(NamedTuple):
    """In limbs."""

    room: int  # of a thread's workspace
    batch: int  # of the denominators between two divisions

    @classmethod
    def within(cls, bits: int, memory: int) -> FractionPlan | None:
        """The best that fits that many bytes of a thread's, or else the least.

        None for a sum that is too short to gain.
        """
        if bits < table.LONG_SUM_BITS:
            return None
        words = bits // 64 + 1
        least, ample = (
            int(copies * words) + table.SPLITTING_LIMBS for copies in table.FRACTION_SUM_COPIES
        )
        room = max(min((memory - table.FRACTION_SUM_BYTES * bits // 8) // 8, ample), least)
        return cls(room, min(2 * words, (room - words) // table.RANGE_COPIES))

    def memory(self, bits: int) -> int:
        return 8 * self.room + table.FRACTION_SUM_BYTES * bits // 8

    def division(self, bits: int, times: Times) -> float:
        return _seconds(self, bits, times)[0]

    def rate(self, bits: int, times: Times) -> float:
        """Seconds for each bit of the denominators."""
        return _seconds(self, bits, times)[1]


@lru_cache(maxsize=64)
def _seconds(fraction_plan: FractionPlan, bits: int, times: Times) -> tuple[float, float]:
    words = bits // 64 + 1
    (room, batch) = fraction_plan
    division = sum(each.seconds(times, 1) for each in products.quotient(words, room - words))
    joins = sum(each.seconds(times, 1) for each in products.tree(batch, 40, 2, 3, 1))
    return division, ((division + joins) / batch + times.fraction_limb) / 64
