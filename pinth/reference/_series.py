"""Binary splitting of a hypergeometric series: the sum over k >= 1 of a(k) t(k).

Here t(0) = 1 and t(k) = t(k - 1) p(k) / (q(k) 2**twos). A range of L terms is a triple (P, Q, T):
its ratios multiply to P / (Q 2**(twos L)), and its terms add up to T / (Q 2**(twos L)) times the
t before it.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, islice, repeat
from operator import add, floordiv, lshift, mul, sub
from typing import NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpz

from pinth.numbers.bigint import block_divisor
from pinth.support.threads import Crew, gil_released

Triple: TypeAlias = tuple[mpz, mpz, mpz]
_LEAF_BITS = 1 << 17
_RELEASE_BITS = 1 << 13  # shorter products take less time than handing over the GIL
_GROUP = 4


class Series(NamedTuple):
    """Three polynomials: p and q of `degree` at most, and a of degree 2 at most."""

    degree: int
    p: Callable[[int], int]
    q: Callable[[int], int]
    a: Callable[[int], int]
    twos: int = 0
    # p and q each have this many linear factors whose slope has no prime but 2 and 3.
    progressions: int = 0


def terms_for(series: Series, bits: int, rate: float) -> int:
    """Enough terms to leave a tail under 2**-bits, if every ratio is at most 2**-rate <= 1/2.

    Past number 16 each term is under 3/4 of the one before, so the tail is under four times its
    first term.
    """
    return int((bits + series.a(2 * bits + 999).bit_length() + 2) / rate) + 16


def ratio(series: Series, terms: int, bits: int, crew: Crew) -> tuple[mpz, mpz]:
    """(T, Q), where T / Q is within (1 + s) 2**-bits of a sum of `terms` terms or a few more.

    s bounds the size of the sum, and of its second half relative to the term before that.
    """
    tree = _Tree(series, terms, crew.workers > 1)
    half = tree.leaf << tree.levels
    level = tree.levels
    first, second = crew.halves(0.9)
    (P, Q, T), (_, Q2, T2) = crew.together(
        lambda: tree.split(0, level, first, True), lambda: tree.split(half, level, second, False)
    )
    # The second half counts only P / Q times, so it needs that many bits fewer.
    shift = series.twos * half
    gained = Q.bit_length() + shift - P.bit_length() - 1
    T2, Q2 = _cut(T2, Q2 << shift, max(bits + 2 - gained, 2))
    left, right, Q = crew.together(lambda: T * Q2, lambda: P * T2, lambda: Q * Q2)
    crew.did(0.1)
    return _cut(left + right, Q << shift, bits + 2)


def fixed_sum(series: Series, terms: int, bits: int, crew: Crew) -> mpz:
    """The sum times 2**bits, within 2 + s."""
    T, Q = ratio(series, terms, bits, crew.part(0.85))
    result = (T << bits) // Q
    crew.did(0.15)
    return result


def _cut(T: mpz, Q: mpz, bits: int) -> tuple[mpz, mpz]:
    """Leave Q `bits` bits. That moves T / Q by at most (1 + |T / Q|) 2**(1 - bits)."""
    extra = max(Q.bit_length() - bits, 0)
    return T >> extra, Q >> extra


class _Tree:
    """The ranges of leaf << level terms. Each half of the sum is one, at the top level."""

    def __init__(self, series: Series, terms: int, threaded: bool) -> None:
        self.threaded = threaded
        self.series = series
        self.levels = 0
        self.leaf = (terms + 1) // 2 or 1
        term_bits = series.q(terms).bit_length() + series.twos
        while self.leaf > 1 and self.leaf * term_bits > _LEAF_BITS:
            self.levels = self.levels + 1
            self.leaf = (self.leaf + 1) // 2
        if self.leaf > 64:
            self.leaf += -self.leaf % _GROUP

        # Dividing out a common factor costs about a level, and shortens all those above it.
        self.common: dict[int, mpz] = {}
        for level in range(0, self.levels - 2, 4) if series.progressions else ():
            whole = block_divisor(self.leaf << level)
            if level:
                whole //= block_divisor(self.leaf << level - 4) ** 16
            self.common[level] = (
                gmpy2.remove(whole >> whole.bit_scan1(), 3)[0] ** series.progressions
            )

    def split(self, lo: int, level: int, crew: Crew, with_P: bool) -> Triple:
        if level:
            half = self.leaf << level - 1
            own = 2 / (level + 6)
            first, second = crew.halves(1 - own)
            (P1, Q1, T1), (P2, Q2, T2) = crew.together(
                lambda: self.split(lo, level - 1, first, True),
                lambda: self.split(lo + half, level - 1, second, with_P),
            )
            left, right, Q, P = crew.together(
                lambda: T1 * Q2, lambda: P1 * T2, lambda: Q1 * Q2, lambda: P1 * P2 if with_P else P2
            )
            T = (left << self.series.twos * half) + right
        else:
            own = 1
            (P, Q, T) = _leaf(self.series, lo, self.leaf)
        if common := self.common.get(level):
            divide = floordiv if self.threaded else gmpy2.divexact  # faster, but holds the GIL
            P = divide(P, common) if with_P else P
            Q = divide(Q, common)
            T = divide(T, common)
        crew.did(own)
        return P, Q, T


def _leaf(series: Series, lo: int, count: int) -> Triple:
    """Merged level by level, with the loops in C: these numbers cost less than the interpreter."""
    group = 1 if count % _GROUP else _GROUP
    starts = range(lo, lo + count, group)
    with gil_released(False):
        # The triple of a group is a polynomial in its start, so a few of them give the others.
        first = [_group(series, at, group) for at in starts[: group * series.degree + 3]]
        # Triples (1, 1, 0) in front change nothing, and make the count a power of two.
        padding = (1 << (len(starts) - 1).bit_length()) - len(starts)
        P, Q, T = (
            [mpz(neutral)] * padding + list(map(mpz, _continued(values, len(starts))))
            for neutral, values in zip((1, 1, 0), zip(*first, strict=True), strict=True)
        )
    shift = series.twos * group
    while len(P) > 1:
        with gil_released(Q[-1].bit_length() > _RELEASE_BITS):
            P1 = P[::2]
            Q2 = Q[1::2]
            left = map(lshift, map(mul, T[::2], Q2), repeat(shift))
            T = list(map(add, left, map(mul, P1, T[1::2])))
            P = list(map(mul, P1, P[1::2]))
            Q = list(map(mul, Q[::2], Q2))
            shift = 2 * shift
    return P[0], Q[0], T[0]


def _group(series: Series, lo: int, count: int) -> tuple[int, int, int]:
    P = 1
    Q = 1
    T = 0
    for k in range(lo + 1, lo + count + 1):
        P = P * series.p(k)
        q = series.q(k)
        Q = Q * q
        T = (T * q << series.twos) + P * series.a(k)
    return P, Q, T


def _continued(values: Sequence[int], count: int) -> Iterable[int]:
    """The first `count` values of the polynomial that starts with these, by finite differences."""
    if len(values) >= count:
        return values
    differences = (
        _continued(list(map(sub, values[1:], values)), count - 1) if values[1:] else repeat(0)
    )
    return islice(accumulate(differences, initial=values[0]), count)
