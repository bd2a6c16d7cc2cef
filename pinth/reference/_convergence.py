"""The approximations that each engine's formula passes through, one for each term or iteration."""

from collections.abc import Iterator
from itertools import count

from gmpy2 import isqrt, mpz

from pinth.reference._agm import iterates
from pinth.reference._chudnovsky import SERIES
from pinth.reference._machin import MACHIN, arctangent_series
from pinth.reference._series import Series
from pinth.reference._sine import sin
from pinth.support.threads import Crew


def _partial_sums(series: Series, bits: int) -> Iterator[mpz]:
    term = mpz(1) << bits
    total = series.a(0) * term
    for k in count(1):
        yield total
        term = term * series.p(k) // (series.q(k) << series.twos)
        total += series.a(k) * term


def _machin(bits: int) -> Iterator[mpz]:
    for sums in zip(*(_partial_sums(arctangent_series(x), bits) for x in MACHIN), strict=True):
        yield sum(
            (w * total // x for total, (x, w) in zip(sums, MACHIN.items(), strict=True)), mpz(0)
        )


def _sine(bits: int) -> Iterator[mpz]:
    alpha = mpz(3) << bits
    while True:
        alpha += sin(alpha, bits, Crew())
        yield alpha


def approximations(bits: int) -> dict[str, Iterator[mpz]]:
    """By engine, in fixed point. The last few of the bits are not reliable."""
    top = 426880 * isqrt(mpz(10005) << 2 * bits) << bits
    return {
        "chudnovsky": (top // total for total in _partial_sums(SERIES, bits)),
        "agm": ((above << bits) // below for above, below in iterates(bits)),
        "sine": _sine(bits),
        "machin": _machin(bits),
    }
