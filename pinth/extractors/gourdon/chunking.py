"""What `gourdon-tree` takes in time and memory, by the length of its chunks.

Products are counted in transforms: one product of two numbers is three, each as long as the result.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import e, log2, sqrt

from pinth._core import BLOCK_STEPS, LEAF_STEPS, POWER_LEAF_STEPS
from pinth.costs import table
from pinth.costs.speeds import product, team_speedup, transform
from pinth.costs.table import Times
from pinth.extractors.gourdon.formula import Formula

# No number of a chunk passes 8 times this, or a transform's length 2**29 limbs. GMP aborts at 2**37
# bits.
_MOST_BITS = 1 << 32
# A block of L steps loses L! / lcm(1, ..., L), which is about (L / e**2)**L.
_LOST = log2(LEAF_STEPS / e**2)


def _levels(leaf: int, steps: int, bits: float, times: Times) -> float:
    """Seconds for each step, of one transform of `bits` a step at each join above the leaves."""
    seconds = 0.0
    while steps > leaf:
        seconds += transform(steps * bits, times) / steps * min(steps / leaf - 1, 1)
        steps //= 2
    return seconds


@dataclass(eq=False, repr=False)
class Chunking:
    """The correction in chunks of that many steps, with the `exact` state or by replay."""

    formula: Formula
    chunk: int
    exact: bool
    threads: int = 1
    spare: int = 0  # bytes beyond the least workspace, with which products are not cut so short

    @property
    def _primes(self) -> bool:
        return self.formula.series.degree == 1

    @property
    def as_fractions(self) -> bool:
        """Whether the parts that need no state are added up in the tree."""
        return self._primes and self.formula.bits >= table.LONG_SUM_BITS

    @property
    def leaf(self) -> int:
        return LEAF_STEPS if self._primes else POWER_LEAF_STEPS

    @cached_property
    def _block_bits(self) -> float:
        """Of A, B or T, for each step of a block that is made alone."""
        return max(log2(self.formula.N) - _LOST, 4)

    @property
    def _own_block_bits(self) -> float:
        """The same in a chunk. Leaves of powers lose no common factor."""
        return self._block_bits if self._primes else log2(self.formula.N)

    def _modulus_bits(self, steps: float) -> float:
        """Of Q, for each of the first `steps` steps. Later steps have fewer.

        The primes past k that divide a modulus m multiply to about m / k.
        """
        f = self.formula
        m = f.modulus(f.N)
        if self._primes:
            return log2(m / steps) + log2(m / f.N) + 2
        return 2 * (f.series.degree * log2(m) + log2(f.series.factor.denominator))

    @cached_property
    def unit(self) -> float:
        """Bits for each step of the longer of Q and the block, on average. A piece is as long."""
        return max(self._modulus_bits(self.formula.N / 2), self._own_block_bits)

    @cached_property
    def stride(self) -> int:
        """The steps of a block that is about as long as a chunk's numbers. A pass with a block
        alone has room for one that is half as long again.
        """
        steps = max(int(self.chunk * self.unit / self._block_bits * (1 + self.exact / 2)), 1)
        return steps // LEAF_STEPS * LEAF_STEPS or steps

    def within(self, memory: int, size: int) -> Chunking:
        """With the best chunk whose workspace fits, to a hundredth; or else the shortest.

        A team has `size` steps to do.
        """
        leaf = self.leaf
        size = min(max(size, self.leaf), self.formula.N // 2)
        # Past this, joins cost more than shorter passes save. A replay gains from every step.
        wanted = table.CHUNK_OVER_STATE * self.formula.N / self.unit if self.exact else size
        wanted = min(
            max(wanted, (self.threads - 1) * table.STEPS_EACH), _MOST_BITS / (2 * self.unit)
        )
        least = -(-table.SHORTEST_CHUNK // leaf)
        most = -(-min(int(wanted), size) // leaf)

        def of(leaves: int) -> Chunking:
            return replace(self, chunk=min(leaves * leaf, size))

        if most <= least or of(most).workspace <= memory:
            least = max(least, most)
        while most - least > least // 100 + 1:
            middle = max(int((least * most) ** 0.5), least + 1)
            least, most = (middle, most) if of(middle).workspace <= memory else (least, middle)
        # Each thread then has as many leaves as the others.
        even = next((n for n in (2 * self.threads, self.threads) if least % n <= least // 4), 1)
        best = of(least - least % even * (least * leaf < size))
        ample = best._copies(table.SPARE_COPIES, self.unit) + (self.threads - 1) * table.LEAF_MEMORY
        return replace(best, spare=max(min(memory - best.workspace, ample), 0))

    # Memory

    def _copies(self, copies: tuple[int, int], q: float) -> int:
        a = self._own_block_bits
        return int(self.chunk * (copies[0] * max(a, q) + copies[1] * a) / 8)

    @cached_property
    def workspace(self) -> int:
        """Products are cut so as to fit this. The first chunk, whose Q is longest, must fit too."""
        first = self._modulus_bits(self.chunk)
        if self.exact:
            using = self._copies(table.PASS_COPIES, self.unit)
        else:
            using = self._copies(table.REPLAY_COPIES, first)
        joining = self._copies(table.JOIN_COPIES, first) + self._copies(
            (2 * self.as_fractions, 0), first
        )
        leaves = table.LEAF_MEMORY + self._copies(table.NODE_COPIES, first)
        return (
            max(joining, using, leaves) + table.GUARD_COPIES * self.formula.bits // 8 + self.spare
        )

    @property
    def leaf_room(self) -> int:
        return self._copies(table.SIDE_COPIES, self.unit) * self.leaf // self.chunk

    @property
    def state_memory(self) -> int:
        return (self.formula.N + self.formula.bits) // 4 if self.exact else 0

    def speedup(self, building: float) -> float:
        """Of the team over one thread, where that part of the work is the chunks' own nodes."""
        scratch = table.LEAF_MEMORY if self._primes else table.LEAF_MEMORY // 8
        apart = max(min(self.threads, self.workspace // 2 // scratch), 1)
        leaves = -(-self.chunk // self.leaf)
        sharing = team_speedup(2 * self.chunk * self.unit, self.threads)
        return 1 / (building * -(-leaves // apart) / leaves + (1 - building) / sharing)

    def filled(self, x: int) -> float:
        """The sum of the state's length over N, for the first x steps: the entropy's integral."""
        p = min(x / self.formula.N, 0.5)
        return p and self.formula.N / 2 * (
            (1 - p) ** 2 * log2(1 - p) - p * p * log2(p) + p * log2(e)
        )

    # Seconds for each step

    def building(self, times: Times) -> float:
        f = self.formula
        a = self._own_block_bits
        q = self._modulus_bits(f.N / 2)
        # The counts of kernels/tree/node.c, at the mean length.
        transforms = min(19 * max(a, q) + 7 * (a + q), 27 * a + 13 * q) + 3 * q * self.as_fractions
        transforms *= 2 / (a + q)
        joins = transforms * _levels(self.leaf, self.chunk, (a + q) / 2, times)
        if not self._primes:
            return joins + times.power_step * f.series.degree**2
        root = sqrt(f.modulus(0))
        sieving = (
            times.root_number * root / max(min(self.chunk / 2 / self.threads, root / 3), self.leaf)
        )
        known = times.easy_bit * min(
            f.bits, table.LONG_SUM_BITS / 2 if self.as_fractions else f.bits
        )
        jobs = (times.leaf_prime + times.leaf_word * f.words_per_step + known) * q
        # A long share lengthens each pass, takes a division, and goes through Python's integers.
        joins += table.SHARE_TRANSFORMS * transform(f.bits, times) * self.as_fractions / self.chunk
        within = 9 * _levels(BLOCK_STEPS, LEAF_STEPS, q, times) + self._leaf_blocks(times)
        return joins + sieving + jobs / log2(f.modulus(0)) + within

    def _leaf_blocks(self, times: Times) -> float:
        return times.block_step + 12 * _levels(BLOCK_STEPS, LEAF_STEPS, self._block_bits + 4, times)

    def blocks(self, times: Times) -> float:
        joins = 9 * _levels(LEAF_STEPS, self.stride, self._block_bits, times)
        return self._leaf_blocks(times) + joins

    def _piece(self, bits: float, times: Times) -> tuple[float, float]:
        """The seconds of a transform of two pieces of so many bits, and their number in N bits."""
        piece = min(bits, self.formula.N)
        return transform(2 * piece, times) * table.PASS_SLOWNESS, self.formula.N / piece

    def sharing(self, times: Times) -> float:
        """What a pass takes whatever its length: the inverses, and the end of the share."""
        each, pieces = self._piece(self.chunk * self.unit, times)
        return each * (16 + min(5 * pieces, 20)) / self.chunk

    def passing(self, times: Times) -> float:
        """And its sweeps, over a state of N bits."""
        each, pieces = self._piece(self.chunk * self.unit, times)
        return each * 10 * pieces / self.chunk

    def catching_up(self, lo: int, hi: int, times: Times) -> float:
        """For all those steps."""
        each, pieces = self._piece(self.stride * self._block_bits, times)
        sweeps = 8 * (hi - lo) + 7 * pieces * (self.filled(hi) - self.filled(lo))
        return (hi - lo) * self.blocks(times) + each * sweeps / self.stride

    def ending_replay(self, times: Times) -> float:
        gmp = times.gmp_product * product(self.chunk * self.unit)
        return table.REPLAY_END_PRODUCTS * gmp / self.chunk

    def replaying(self, times: Times) -> float:
        """For each step before the chunk."""
        length = self.chunk * self.unit
        stripping = 0 if self._primes else table.STRIPPING_PRODUCTS * product(length)
        each = 24 * transform(2 * length, times) + times.gmp_product * stripping
        return self.blocks(times) + each / self.stride
