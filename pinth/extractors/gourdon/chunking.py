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

# No number of a chunk passes 8 times this, so no transform passes its limit of 2**29 limbs. GMP
# aborts at 2**37 bits.
_MOST_BITS = 1 << 32
# The bits for each step that a leaf's block loses with its common factor. For L steps that factor
# is L! / lcm(1, ..., L), which is about (L / e**2)**L.
_LOST = log2(LEAF_STEPS / e**2)


def _levels(leaf: int, steps: int, bits: float, times: Times) -> float:
    """The seconds for each step, if each join of a tree took one transform.

    The tree joins leaves of `leaf` steps up to `steps` steps, and its numbers have `bits` bits for
    each step.
    """
    seconds = 0.0
    while steps > leaf:
        seconds += transform(steps * bits, times) / steps * min(steps / leaf - 1, 1)
        steps //= 2
    return seconds


@dataclass(eq=False, repr=False)
class Chunking:
    """The correction, cut into chunks of `chunk` steps. docs/theorem-2.md explains the terms."""

    formula: Formula
    chunk: int
    exact: bool  # whether the exact state is kept; if not, each chunk replays the earlier blocks
    threads: int = 1  # of the team
    spare: int = 0  # bytes beyond the least workspace, which let products be cut less finely

    @property
    def _primes(self) -> bool:
        """Whether the moduli are easy primes. Otherwise they are multiples of powers."""
        return self.formula.series.is_harmonic

    @property
    def as_fractions(self) -> bool:
        """Whether the parts of a share that need no state are added as a fraction in the tree."""
        return self._primes and self.formula.bits >= table.LONG_SUM_BITS

    @property
    def leaf(self) -> int:
        """The steps of a leaf."""
        return LEAF_STEPS if self._primes else POWER_LEAF_STEPS

    # Lengths, in bits for each step

    @cached_property
    def _block_bits(self) -> float:
        """The length of A, B or T in a block that is made alone."""
        return max(log2(self.formula.N) - _LOST, 4)

    @property
    def _own_block_bits(self) -> float:
        """The length of A, B or T in a chunk's node. Leaves of powers lose no common factor."""
        return self._block_bits if self._primes else log2(self.formula.N)

    def _modulus_bits(self, steps: float) -> float:
        """The length of Q over the first `steps` steps. It is less for later steps.

        The primes past k that divide a modulus m multiply to about m / k.
        """
        f = self.formula
        m = f.modulus(f.N)
        if self._primes:
            return log2(m / steps) + log2(m / f.N) + 2
        return 2 * (f.series.degree * log2(m) + log2(f.series.factor.denominator))

    @cached_property
    def unit(self) -> float:
        """The mean length of the longer of Q and the block. A pass cuts the state as finely."""
        return max(self._modulus_bits(self.formula.N / 2), self._own_block_bits)

    @cached_property
    def stride(self) -> int:
        """The steps of the blocks by which a team catches up, or replays.

        Such a block is about as long as a chunk's numbers. A pass with a block alone has room for
        one that is half as long again.
        """
        longer = 1.5 if self.exact else 1.0
        steps = max(int(self.chunk * self.unit / self._block_bits * longer), 1)
        return steps // LEAF_STEPS * LEAF_STEPS or steps

    # The choice of a chunk

    def within(self, memory: int, size: int) -> Chunking:
        """This chunking with the best chunk whose workspace fits `memory`, or else the shortest.

        A team has `size` steps to do.
        """
        size = min(max(size, self.leaf), self.formula.N // 2)
        leaves = self._most_leaves(memory, size)
        if leaves * self.leaf < size:  # give each thread as many leaves, if that loses few
            multiples = (n for n in (2 * self.threads, self.threads) if leaves % n <= leaves // 4)
            leaves -= leaves % next(multiples, 1)
        best = self._of_leaves(leaves, size)
        ample = best._copies(table.SPARE_COPIES, self.unit) + (self.threads - 1) * table.LEAF_MEMORY
        return replace(best, spare=max(min(memory - best.workspace, ample), 0))

    def _of_leaves(self, leaves: int, size: int) -> Chunking:
        return replace(self, chunk=min(leaves * self.leaf, size))

    def _most_leaves(self, memory: int, size: int) -> int:
        """The most leaves for a chunk that gain time and fit the memory, to within a hundredth."""
        # Past this, joins cost more than shorter passes save. A replay gains from every step.
        wanted = table.CHUNK_OVER_STATE * self.formula.N / self.unit if self.exact else size
        wanted = max(wanted, (self.threads - 1) * table.STEPS_EACH)
        wanted = min(wanted, _MOST_BITS / (2 * self.unit))
        least = -(-table.SHORTEST_CHUNK // self.leaf)
        most = -(-min(int(wanted), size) // self.leaf)
        if most <= least or self._of_leaves(most, size).workspace <= memory:
            return max(least, most)
        while most - least > least // 100 + 1:
            middle = max(int(sqrt(least * most)), least + 1)
            if self._of_leaves(middle, size).workspace <= memory:
                least = middle
            else:
                most = middle
        return least

    # Memory, in bytes

    def _copies(self, copies: tuple[int, int], q: float) -> int:
        """The size of a pair of the table's copies, where Q has `q` bits for each step."""
        a = self._own_block_bits
        return int(self.chunk * (copies[0] * max(a, q) + copies[1] * a) / 8)

    @cached_property
    def workspace(self) -> int:
        """The size of the team's workspace. Products are cut so as to fit it."""
        first = self._modulus_bits(self.chunk)  # the first chunk has the longest Q
        if self.exact:
            using = self._copies(table.PASS_COPIES, self.unit)
        else:
            using = self._copies(table.REPLAY_COPIES, first)
        joining = self._copies(table.JOIN_COPIES, first)
        if self.as_fractions:  # each of the two nodes has a numerator more
            joining += self._copies((2, 0), first)
        leaves = table.LEAF_MEMORY + self._copies(table.NODE_COPIES, first)
        shares = table.GUARD_COPIES * self.formula.bits // 8
        return max(joining, using, leaves) + shares + self.spare

    @property
    def leaf_room(self) -> int:
        """For each leaf, the room that lets a thread build a subtree beside the other threads."""
        return self._copies(table.SIDE_COPIES, self.unit) * self.leaf // self.chunk

    @property
    def state_memory(self) -> int:
        """The size of the exact state, which is two numbers of N bits and a share's."""
        return (self.formula.N + self.formula.bits) // 4 if self.exact else 0

    # Time

    def speedup(self, building: float) -> float:
        """The team's speed over one thread's, where `building` is the nodes' part of the work."""
        scratch = table.LEAF_MEMORY if self._primes else table.LEAF_MEMORY // 8
        side_by_side = max(min(self.threads, self.workspace // 2 // scratch), 1)
        leaves = -(-self.chunk // self.leaf)
        rounds = -(-leaves // side_by_side)
        sharing = team_speedup(2 * self.chunk * self.unit, self.threads)
        return 1 / (building * rounds / leaves + (1 - building) / sharing)

    def filled(self, x: int) -> float:
        """The state's length as a part of N bits, summed over the first x steps.

        At step k that part is the binary entropy of k / N, so this is the entropy's integral.
        """
        p = min(x / self.formula.N, 0.5)
        if not p:
            return 0.0
        return self.formula.N / 2 * ((1 - p) ** 2 * log2(1 - p) - p * p * log2(p) + p * log2(e))

    def building(self, times: Times) -> float:
        """The seconds for each step, to build a chunk's node."""
        q = self._modulus_bits(self.formula.N / 2)
        if not self._primes:
            return self._joins(q, times) + times.power_step * self.formula.series.degree**2
        seconds = self._joins(q, times) + self._prime_leaves(q, times)
        if self.as_fractions:
            # A long share lengthens each pass, takes a division, and becomes a Python integer.
            seconds += table.SHARE_TRANSFORMS * transform(self.formula.bits, times) / self.chunk
        return seconds

    def _joins(self, q: float, times: Times) -> float:
        """The seconds for each step of the joins above the leaves, by the cheaper kind of join."""
        a = self._own_block_bits
        alike = table.ALIKE_JOIN[0] * max(a, q) + table.ALIKE_JOIN[1] * (a + q)
        unlike = table.UNLIKE_JOIN[0] * a + table.UNLIKE_JOIN[1] * q
        bits = min(alike, unlike) + table.FRACTION_JOIN * q * self.as_fractions
        mean = (a + q) / 2
        return bits / mean * _levels(self.leaf, self.chunk, mean, times)

    def _prime_leaves(self, q: float, times: Times) -> float:
        """The seconds for each step of the leaves, where the moduli are easy primes."""
        f = self.formula
        root = sqrt(f.modulus(0))
        sieved_at_once = max(min(self.chunk / 2 / self.threads, root / 3), self.leaf)
        sieving = times.root_number * root / sieved_at_once
        divided_bits = table.LONG_SUM_BITS / 2 if self.as_fractions else f.bits
        each_prime = times.leaf_prime + times.leaf_word * f.words_per_step
        each_prime += times.easy_bit * divided_bits
        primes = q / log2(f.modulus(0))
        joins = table.LEAF_JOIN * _levels(BLOCK_STEPS, LEAF_STEPS, q, times)
        return sieving + each_prime * primes + joins + self._leaf_blocks(times)

    def _leaf_blocks(self, times: Times) -> float:
        bits = self._block_bits + table.LEAF_BLOCK_EXCESS
        joins = table.LEAF_BLOCK_JOIN * _levels(BLOCK_STEPS, LEAF_STEPS, bits, times)
        return times.block_step + joins

    def blocks(self, times: Times) -> float:
        """The seconds for each step, to build a block of `stride` steps alone."""
        joins = table.BLOCK_JOIN * _levels(LEAF_STEPS, self.stride, self._block_bits, times)
        return self._leaf_blocks(times) + joins

    def _piece(self, bits: float, times: Times) -> tuple[float, float]:
        """For a pass with pieces of so many bits: a transform's seconds, and the state's pieces."""
        piece = min(bits, self.formula.N)
        return transform(2 * piece, times) * table.PASS_SLOWNESS, self.formula.N / piece

    def pass_ends(self, times: Times) -> float:
        """The seconds for each step of a pass's inverses, and of the end of its share."""
        each, pieces = self._piece(self.chunk * self.unit, times)
        for_a_piece, most = table.PASS_END
        return each * (table.PASS_START + min(for_a_piece * pieces, most)) / self.chunk

    def pass_sweeps(self, times: Times) -> float:
        """The seconds for each step of a pass's sweeps, if the state has all its N bits."""
        each, pieces = self._piece(self.chunk * self.unit, times)
        return each * table.PASS_SWEEPS * pieces / self.chunk

    def catching_up(self, lo: int, hi: int, times: Times) -> float:
        """The seconds to move the state all the way between those steps, by blocks alone."""
        each, pieces = self._piece(self.stride * self._block_bits, times)
        transforms: float = table.CATCH_UP_START * (hi - lo)
        transforms += table.CATCH_UP_SWEEPS * pieces * (self.filled(hi) - self.filled(lo))
        return (hi - lo) * self.blocks(times) + each * transforms / self.stride

    def ending_replay(self, times: Times) -> float:
        """The seconds for each step of a replayed chunk, to find its share from the residues."""
        gmp = times.gmp_product * product(self.chunk * self.unit)
        return table.REPLAY_END_PRODUCTS * gmp / self.chunk

    def replaying(self, times: Times) -> float:
        """The seconds that a replayed chunk takes for each step that comes before it."""
        length = self.chunk * self.unit
        stripping = 0 if self._primes else table.STRIPPING_PRODUCTS * product(length)
        each = table.REPLAY_BLOCK * transform(2 * length, times) + times.gmp_product * stripping
        return self.blocks(times) + each / self.stride
