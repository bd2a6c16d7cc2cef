"""Machin's formula, pi = 16 arctan(1/5) - 4 arctan(1/239), and its like for ln 2."""

from math import log2

from gmpy2 import mpz

from pinth.reference._series import Series, fixed_sum, terms_for
from pinth.support.threads import Crew

MACHIN = {5: 16, 239: -4}


def arctangent_series(x: int, sign: int = -1) -> Series:
    """x arctan(1 / x) - 1, or the same for artanh if `sign` is +1."""
    return Series(
        degree=1,
        p=lambda k: sign * (2 * k - 1),
        q=lambda k: (2 * k + 1) * x * x,
        a=lambda k: 1,
        progressions=1,
    )


def _arctangents(weights: dict[int, int], sign: int, bits: int, crew: Crew) -> mpz:
    # Each series is within 4 units and each division adds one: under 2**8 with these weights.
    work = bits + 16
    result = mpz(0)
    effort = {x: 1 / log2(x) for x in weights}
    for x, weight in weights.items():
        series = arctangent_series(x, sign)
        terms = terms_for(series, work, 2 * log2(x))
        rest = fixed_sum(series, terms, work, crew.part(effort[x] / sum(effort.values())))
        result += weight * (rest + (mpz(1) << work)) // x
    return result >> 16


def machin(bits: int, crew: Crew) -> mpz:
    return _arctangents(MACHIN, -1, bits, crew)


def ln2(bits: int, crew: Crew) -> mpz:
    return _arctangents({26: 18, 4801: -2, 8749: 8}, 1, bits, crew)
