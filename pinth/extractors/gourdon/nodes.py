"""Binary splitting of a range of k in Gourdon's correction, without the state at its start.

Write C for binom(N, lo) and S for the sum of the binomials before it. A range lo <= k < hi is

    a block (A, B, T):  C becomes C A / B at hi, and S becomes S + C T / B;
    and (Q, U, V):      its share of the correction is S U / Q + C V / (Q B), modulo 1.

Only products are needed to join two ranges. See docs/theorem-2.md.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TypeAlias, TypeVar

import gmpy2
from gmpy2 import mpz

from pinth._core import BLOCK_STEPS, LEAF_STEPS, Flag, leaf_blocks, leaf_jobs
from pinth.extractors.gourdon.formula import Formula
from pinth.numbers.bigint import block_divisor
from pinth.numbers.fixed import Fixed
from pinth.support.threads import gil_released

T = TypeVar("T")
Block: TypeAlias = tuple[mpz, mpz, mpz]  # A, B, T
Node: TypeAlias = list[mpz]  # A, B, T, Q, U, V

PRIME_LEAF = LEAF_STEPS
POWER_LEAF = 256


def _join_blocks(left: Block, right: Block) -> Block:
    return left[0] * right[0], left[1] * right[1], left[2] * right[1] + left[0] * right[2]


def _add_fractions(left: Block, right: Block) -> Block:
    (U1, Q1, V1), (U2, Q2, V2) = left, right
    return U1 * Q2 + U2 * Q1, Q1 * Q2, V1 * Q2 + V2 * Q1


def _join_nodes(left: Node, right: Node, check: Callable[[], object] = int) -> Node:
    """Empties both, and drops each number after its last use: this is the peak of a chunk."""
    (A1, B1, T1, Q1, U1, V1), (A2, B2, T2, Q2, U2, V2) = left, right
    left.clear()
    right.clear()
    V2 = A1 * V2
    check()
    V2 += T1 * (U2 * B2)
    check()
    V2 *= Q1
    check()
    V1 *= Q2 * B2
    V1 += V2
    del V2
    check()
    U1 = U1 * Q2 + U2 * Q1
    Q1 *= Q2
    del U2, Q2
    check()
    return [*_join_blocks((A1, B1, T1), (A2, B2, T2)), Q1, U1, V1]


def _fold(items: list[T], join: Callable[[T, T], T]) -> T:
    while len(items) > 1:
        items = [*map(join, items[::2], items[1::2]), *items[len(items) & ~1 :]]
    return items[0]


def _split(
    lo: int, hi: int, width: int, leaf: Callable[[int, int], T], join: Callable[[T, T], T]
) -> T:
    leaves = -(-(hi - lo) // width)
    if leaves == 1:
        with gil_released(False):
            return leaf(lo, hi)
    middle = lo + (leaves + 1) // 2 * width
    return join(_split(lo, middle, width, leaf, join), _split(middle, hi, width, leaf, join))


def _numbers(packed: list[tuple[bytes, bytes, bytes]]) -> list[Block]:
    read = mpz.from_bytes
    return [(read(a, "little"), read(b, "little"), read(c, "little")) for a, b, c in packed]


@cache
def _leaf_divisor() -> mpz:
    """What the block of a full leaf can lose, beyond what its parts lost in the kernels."""
    parts = PRIME_LEAF // BLOCK_STEPS
    return gmpy2.divexact(block_divisor(PRIME_LEAF), block_divisor(BLOCK_STEPS) ** parts)


def _leaf_block(packed: list[tuple[bytes, bytes, bytes]], steps: int) -> Block:
    A, B, T = _fold(_numbers(packed), _join_blocks)
    if steps < PRIME_LEAF:
        return A, B, T
    common = _leaf_divisor()
    return gmpy2.divexact(A, common), gmpy2.divexact(B, common), gmpy2.divexact(T, common)


def block(N: int, lo: int, hi: int, stop: Flag) -> Block:
    def leaf(lo: int, hi: int) -> Block:
        return _leaf_block(leaf_blocks(N, lo, hi), hi - lo)

    def join(left: Block, right: Block) -> Block:
        stop.check()
        return _join_blocks(left, right)

    return _split(lo, hi, PRIME_LEAF, leaf, join)


def node(formula: Formula, lo: int, hi: int, stop: Flag) -> tuple[Node, list[Fixed]]:
    """The node of a range, and the parts of its share that need neither C nor S."""
    known: list[Fixed] = []

    def prime_leaf(lo: int, hi: int) -> Node:
        """The lanes sum the binomials within the leaf, modulo each easy prime."""
        blocks, fractions, share = leaf_jobs(formula.correction, lo, hi, formula.bits, stop)
        known[:] = [Fixed(*map(sum, zip(share, *known, strict=True)))]
        A, B, T = _leaf_block(blocks, hi - lo)
        U, Q, V = _fold(_numbers(fractions) or [(mpz(0), mpz(1), mpz(0))], _add_fractions)
        return [A, B, T, Q, U, V * B]

    def power_leaf(lo: int, hi: int) -> Node:
        stop.check()
        return _fold([_power_step(formula, k) for k in range(lo, hi)], _join_nodes)

    width, leaf = (
        (PRIME_LEAF, prime_leaf) if formula.series.degree == 1 else (POWER_LEAF, power_leaf)
    )
    return _split(
        lo, hi, width, leaf, lambda left, right: _join_nodes(left, right, stop.check)
    ), known


def _power_step(formula: Formula, k: int) -> Node:
    """Terms k and N - 1 - k, whose moduli are powers and stay whole.

    S(N, N - 1 - k) = 2**N - S(N, k), and the two terms have opposite signs. The 2**N is left out
    here: it cancels the same term of the head.
    """
    N, (_, degree, factor) = formula.N, formula.series
    near, far = formula.modulus(k) ** degree, formula.modulus(N - 1 - k) ** degree
    Q = mpz(near * far * factor.denominator)
    twos = Q.bit_scan1()
    Q >>= twos
    U = gmpy2.powmod(formula.base, formula.n, Q) * gmpy2.powmod((Q + 1) >> 1, N + twos, Q)
    U = U * (-near - far if k & 1 else near + far) % Q
    return [mpz(N - k), mpz(k + 1), mpz(k + 1), Q, U, U * (k + 1)]
