"""What `gourdon-tree` takes in time and memory, by the length of its chunks.

Products are counted in transforms: one product of two numbers is three, each as long as the result.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import e, log2, sqrt

from pinth._core import BLOCK_STEPS, LEAF_STEPS, POWER_LEAF_STEPS
from pinth.costs import table
from pinth.costs.speeds import product, transform
from pinth.costs.table import Times
from pinth.extractors.gourdon.formula import Formula

# No number of a chunk passes 8 times this, or a transform's length 2**29 limbs. GMP aborts at 2**37
# bits.
_MOST_BITS = 1 << 32
# The state has this part of its N bits, on average: the mean of the entropy from 0 to 1/2.
_FILLED = log2(e) / 2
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
    room: int  # the chunk that the memory is planned for, which is no shorter
    exact: bool

    @property
    def _primes(self) -> bool:
        return self.formula.series.degree == 1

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

    @property
    def longest(self) -> int:
        """Past this, joins cost more than shorter passes save. A replay gains from every step."""
        wanted = table.CHUNK_OVER_STATE * self.formula.N / self.unit if self.exact else _MOST_BITS
        return int(min(wanted, _MOST_BITS / (2 * self.unit)))

    @property
    def stride(self) -> int:
        """The steps of a block that is about as long as the numbers that there is room for."""
        steps = max(int(self.room * self.unit / self._block_bits), 1)
        return steps // LEAF_STEPS * LEAF_STEPS or steps

    @property
    def segment(self) -> int:
        """The leaves that are sieved together: enough to repay finding the primes to the root."""
        root = sqrt(self.formula.modulus(0))
        return int(min(root / 4, self.room / 8)) // LEAF_STEPS + 1

    # Memory

    def _copies(self, copies: tuple[int, int], q: float) -> int:
        a = self._own_block_bits
        return int(self.room * (copies[0] * max(a, q) + copies[1] * a) / 8)

    @property
    def workspace(self) -> int:
        """A pass cuts the state so as to fit this. Building must fit too, where Q is longest."""
        first = self._modulus_bits(self.room)
        building = self._copies(table.JOIN_COPIES, first)
        if self.exact:
            using = self._copies(table.PASS_COPIES, self.unit)
        else:
            using = self._copies(table.REPLAY_COPIES, first)
        leaves = table.LEAF_MEMORY + self._copies(table.NODE_COPIES, first)
        return max(building, using, leaves) + table.GUARD_BYTES * self.formula.bits

    @property
    def thread_memory(self) -> int:
        return self.workspace + table.SEGMENT_BYTES * self.segment * LEAF_STEPS * self._primes

    @property
    def state_memory(self) -> int:
        return (self.formula.N + self.formula.bits) // 4 if self.exact else 0

    # Seconds for each step

    def building(self, times: Times) -> float:
        f, a = self.formula, self._own_block_bits
        q = self._modulus_bits(f.N / 2)
        # The counts of kernels/tree/node.c, at the mean length.
        transforms = min(19 * max(a, q) + 7 * (a + q), 27 * a + 13 * q) * 2 / (a + q)
        joins = transforms * _levels(self.leaf, self.chunk, (a + q) / 2, times)
        if not self._primes:
            return joins + times.power_step * f.series.degree**2
        sieving = times.root_number * sqrt(f.modulus(0)) / min(self.chunk, self.segment * self.leaf)
        jobs = (times.leaf_job + times.leaf_word * f.words_per_step + times.job_bit * f.bits) * q
        within = 9 * _levels(BLOCK_STEPS, LEAF_STEPS, q, times) + self._leaf_blocks(times)
        return joins + sieving + jobs / log2(f.modulus(0)) + within

    def _leaf_blocks(self, times: Times) -> float:
        return times.block_step + 12 * _levels(BLOCK_STEPS, LEAF_STEPS, self._block_bits + 4, times)

    def blocks(self, times: Times) -> float:
        return self._leaf_blocks(times) + 9 * _levels(
            LEAF_STEPS, self.stride, self._block_bits, times
        )

    def _piece(self, steps: int, times: Times) -> tuple[float, float]:
        """The seconds of a transform of two pieces, and the pieces of a pass, on average."""
        piece = min(steps * self.unit, self.formula.N)
        pieces = _FILLED * self.formula.N / piece
        return transform(2 * piece, times) * table.PASS_SLOWNESS, pieces

    def passing(self, times: Times) -> float:
        """The pass of kernels/tree/pass.c: the two inverses and the share, and then each piece."""
        each, pieces = self._piece(self.chunk, times)
        return each * (24 + min(8 * pieces, 14) + 10 * pieces) / self.chunk

    def trailing(self, times: Times) -> float:
        """Each chunk passes a piece behind the one before. However many threads there are, the
        chunks take this long.
        """
        return 8 * self._piece(self.chunk, times)[0] / self.chunk

    def catching_up(self, times: Times) -> float:
        each, pieces = self._piece(self.room, times)
        return self.blocks(times) + each * (12 + 6 * pieces) / self.stride

    def ending_replay(self, times: Times) -> float:
        gmp = times.gmp_product * product(self.chunk * self.unit)
        return table.REPLAY_END_PRODUCTS * gmp / self.chunk

    def replaying(self, times: Times) -> float:
        """For each step before the chunk."""
        length = self.room * self.unit
        stripping = 0 if self._primes else table.STRIPPING_PRODUCTS * product(length)
        each = 24 * transform(2 * length, times) + times.gmp_product * stripping
        return self.blocks(times) + each / self.stride
