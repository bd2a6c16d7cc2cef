"""The stage that sums the tail: one task, for one team. kernels/madhava/ does the work."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, log2

from pinth._core import Flag, Workspace, madhava_tail
from pinth.costs import products, table
from pinth.costs.products import Products
from pinth.costs.table import Times
from pinth.extractors.job import TeamStage
from pinth.extractors.madhava.formula import Formula
from pinth.long_numbers.ranges import BlockPlan, CommonFactor, Range, block_within, longest_block
from pinth.numbers.fixed import Fixed, total


def limbs_of(formula: Formula) -> int:
    """The limbs to which the tail is found."""
    return formula.precision // 64 + 2


@dataclass(eq=False, repr=False)
class Tail(TeamStage):
    """Its one index is the whole tail, and the head's share of the prime 2."""

    formula: Formula
    room: int  # the limbs of its workspace
    team: int
    fills_waits: bool = False
    _seconds: dict[tuple[Times, int], float] = field(default_factory=dict)
    _space: Workspace | None = None  # from the start of its run until it is released

    def __reduce__(self) -> tuple[type[Tail], tuple[Formula, int, int]]:
        return Tail, (self.formula, self.room, self.team)

    @property
    def size(self) -> int:
        return 1

    @property
    def threads(self) -> int:
        return self.team

    def for_a_team(self) -> Tail:
        return replace(self)

    def release(self) -> None:
        self._space = None

    @property
    def _words(self) -> int:
        """The limbs of the share. The last takes up the error of the last product."""
        return ceil(self.formula.bits / 64) + 1

    def _kept(self, j: int) -> int:
        """The limbs of t_j to keep, so that the cut costs the sum under a unit."""
        return max(ceil((self.formula.precision - self.formula.gained(j)) / 64), 1)

    def _block_beside(self, kept: float) -> BlockPlan:
        """The block to build while a ratio of so many limbs waits."""
        x = self.formula.x
        longest = longest_block(limbs_of(self.formula), kept, self.room, table.MATRIX_COPIES)
        factor = CommonFactor(1, () if x % 2 else ((2, 0),))
        # A step's matrix has the larger eigenvalue (x + sqrt(x**2 + 4 j (j + 1))) / 2.
        step_bits = log2(x + self.formula.steps**2 / x)
        return block_within(longest, step_bits, factor, table.MATRIX_TREE)

    def ranges(self) -> list[Range]:
        """The steps, from the last to the first. The later ones have more room for their blocks."""
        found = []
        hi = self.formula.steps + 1
        while hi > 1:
            block = self._block_beside(self._kept(hi))
            lo = max(hi - block.steps, 1)
            found.append(Range(lo, hi, self._kept(lo), block.tiers))
            hi = lo
        return found

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        """The error, in units of 2**-bits, has these parts.

        The steps that are left out cost under 1, and so does the cut after each range. F(x) is
        under 1, so the relative error of its last step and quotient costs under 1 more. The last
        product drops under a quarter of a unit, and shortening the share under 1.
        """
        f = self.formula
        ranges = self.ranges()
        self._space = Workspace(8 * self.room, self.team)
        if self.other_work:
            self._space.fill_waits(self.other_work)
        share = madhava_tail(
            self._space, f.x, ranges, f.weight, f.base, f.n, limbs_of(f), self._words, stop
        )
        tail = Fixed(share >> 64 * self._words - f.bits, len(ranges) + 4)
        return total([tail, f.share_of_two(stop)], f.bits)

    @property
    def part_done(self) -> float:
        if not (space := self._space):
            return 0.0
        return min(space.effort / sum(each.number * each.limbs for each in self._products), 1.0)

    @cached_property
    def _usual_block(self) -> BlockPlan:
        return self._block_beside(table.USUALLY_KEPT * limbs_of(self.formula))

    @cached_property
    def _products(self) -> list[Products]:
        f = self.formula
        n = limbs_of(f)
        block = self._usual_block
        ranges = max(f.steps / block.steps, 1)
        size = block.limbs * min(f.steps / block.steps, 1)
        return [
            *products.tree(size, table.MATRIX_TREE.leaf, 4 * ranges, 3, self.team),
            products.folds(n / 2, size, 4, self.room, ranges - 1),
            *products.quotient(n, self.room),
            *products.skipping(f.base, f.n, self._words, self.room),
        ]

    def seconds(self, times: Times, threads: int) -> float:
        """Its time on so many threads."""
        if (times, threads) not in self._seconds:
            f = self.formula
            words = f.steps / max(64 // f.x.bit_length(), 1)
            leaves = times.matrix_word * words + times.matrix_step * f.steps
            joins = sum(each.seconds(times, threads) for each in self._products)
            self._seconds[times, threads] = leaves / threads + joins
        return self._seconds[times, threads]

    def cost(self, x: int, times: Times) -> float:
        return x * self.seconds(times, 1)

    def unshared(self, workers: int, remote: bool, times: Times) -> float:
        """This is more than the truth where other threads can sum the head meanwhile."""
        return self.seconds(times, self.team) - self.seconds(times, 1) / workers
