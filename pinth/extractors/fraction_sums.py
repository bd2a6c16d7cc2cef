"""Plans how a long window's shares are added: as fractions in a tree, with few divisions.

kernels/trees/fraction_sum.h has the method. The other way is to divide each share out, word by
word. Both give the same sum, and each stage takes the faster.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from pinth.costs import products, table
from pinth.costs.table import Times


class FractionPlan(NamedTuple):
    """The sizes of one thread's sum of fractions."""

    room: int  # the limbs of its workspace
    batch: int  # the limbs of the denominators that are gathered for each division

    @classmethod
    def within(cls, bits: int, memory: int) -> FractionPlan | None:
        """The best plan that fits `memory` bytes, or else the smallest.

        It is None for a sum of so few bits that dividing each share out is always faster.
        """
        if bits < table.LONG_SUM_BITS:
            return None
        words = bits // 64 + 1
        least, ample = (
            int(copies * words) + table.SPLITTING_LIMBS for copies in table.FRACTION_SUM_COPIES
        )
        fitting = (memory - table.FRACTION_SUM_BYTES * bits // 8) // 8
        room = max(min(fitting, ample), least)
        return cls(room, min(2 * words, (room - words) // table.RANGE_COPIES))

    def memory(self, bits: int) -> int:
        """The bytes that the thread takes for it."""
        return 8 * self.room + table.FRACTION_SUM_BYTES * bits // 8

    def division(self, bits: int, times: Times) -> float:
        """The seconds of one division."""
        return _seconds(self, bits, times)[0]

    def rate(self, bits: int, times: Times) -> float:
        """The seconds for each bit of the denominators."""
        return _seconds(self, bits, times)[1]

    def setting_up(self, bits: int, times: Times) -> float:
        """The seconds that count as a task's setting up, since each task ends with a division."""
        return self.division(bits, times) * table.DIVISION_START


@lru_cache(maxsize=64)
def _seconds(plan: FractionPlan, bits: int, times: Times) -> tuple[float, float]:
    words = bits // 64 + 1
    quotient = products.quotient(words, plan.room - words)
    tree = products.tree(plan.batch, table.FRACTION_LEAF, products=2, transforms=3, threads=1)
    division = sum(each.seconds(times, 1) for each in quotient)
    joins = sum(each.seconds(times, 1) for each in tree)
    return division, ((division + joins) / plan.batch + times.fraction_limb) / 64
