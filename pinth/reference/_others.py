"""Binary splitting for zeta(3), Catalan's constant, e, square roots, and any BBP formula."""

from math import log2

from gmpy2 import mpz

from pinth.formulas import BBPFormula
from pinth.reference._series import Series, fixed_sum, terms_for
from pinth.support.threads import Crew

# Amdeberhan and Zeilberger: 64 zeta(3) is the sum over k >= 0 of
# (-1)**k (205 k**2 + 250 k + 77) k!**10 / (2k + 1)!**5. Each ratio is under 2**-10.
_ZETA3 = Series(
    degree=5,
    p=lambda k: -(k**5),
    q=lambda k: (2 * k + 1) ** 5,
    a=lambda k: (205 * k + 250) * k + 77,
    twos=5,
    progressions=5,
)

# K. and T. Hessami Pilehrood: 64 G is the sum over k >= 1 of 256**k (580 k**2 - 184 k + 15) /
# (k**3 (2k - 1) binom(6k, 3k) binom(6k, 4k) binom(4k, 2k)); the series here is 450 G, with k
# counted from 0. Each ratio is under 4 / 729 = 2**-7.509.
_CATALAN = Series(
    degree=4,
    p=lambda k: 32 * k**3 * (2 * k - 1),
    q=lambda k: 9 * ((6 * k + 5) * (6 * k + 1)) ** 2,
    a=lambda k: (580 * k + 976) * k + 411,
    progressions=4,
)

# The s of fixed_sum is under a(terms) < 2**10 terms**2, and so far under 2**guard.
_GUARD = 128


def zeta3(bits: int, crew: Crew) -> mpz:
    work = bits + _GUARD
    rest = fixed_sum(_ZETA3, terms_for(_ZETA3, work, 10), work, crew)
    return (rest + (mpz(_ZETA3.a(0)) << work)) >> (_GUARD + 6)


def catalan(bits: int, crew: Crew) -> mpz:
    work = bits + _GUARD
    rest = fixed_sum(_CATALAN, terms_for(_CATALAN, work, 7.5), work, crew)
    return (rest + (mpz(_CATALAN.a(0)) << work)) // 450 >> _GUARD


def e(bits: int, crew: Crew) -> mpz:
    """The sum of 1 / k!. The terms after number K add up to under 1 / K!, and s is under 2."""
    work = bits + 8
    terms = 4
    while terms * log2(terms / 2.72) < work:  # K! > (K / e)**K
        terms += terms // 64 + 1
    series = Series(degree=1, p=lambda k: 1, q=lambda k: k, a=lambda k: 1)
    return (fixed_sum(series, terms, work, crew) + (mpz(1) << work)) >> 8


def _root(d: int, a: int, b: int, work: int, crew: Crew) -> mpz:
    """sqrt(d) 2**work within 9, for d <= 5 and a solution of Pell's a**2 - d b**2 = 1.

    sqrt(d) is d b / a over the root of 1 - 1 / a**2, and that is a binomial series whose ratios are
    under 1 / a**2. Its sum is within 2.01 and its tail under 1, and d b / a is under 2.24.
    """
    while a.bit_length() < 256:
        a, b = 2 * a * a - 1, 2 * a * b
    series = Series(degree=1, p=lambda k: 2 * k - 1, q=lambda k: k * a * a, a=lambda k: 1, twos=1)
    rest = fixed_sum(series, terms_for(series, work, 2 * a.bit_length() - 2), work, crew)
    return (rest + (mpz(1) << work)) * (d * b) // a


def sqrt2(bits: int, crew: Crew) -> mpz:
    return _root(2, 3, 2, bits + 8, crew) >> 8


def phi(bits: int, crew: Crew) -> mpz:
    return (_root(5, 9, 4, bits + 8, crew) + (mpz(1) << bits + 8)) >> 9


def bbp_value(formula: BBPFormula, bits: int, crew: Crew) -> mpz:
    """The formula's value times 2**bits, within 2."""
    parts = formula.progressions()
    degree = formula.degree
    # Each series is within 4 units before its coefficient multiplies it.
    guard = int(sum(5 * abs(part.coefficient) + 1 for part in parts)).bit_length()
    work = bits + guard
    result = mpz(0)
    for coefficient, step, first in parts:
        series = _bbp_series(formula, step, first)
        terms = terms_for(series, work, formula.drop)
        rest = fixed_sum(series, terms, work, crew.part(1 / len(parts)))
        weight = coefficient / first**degree
        result += (rest + (mpz(1) << work)) * weight.numerator // weight.denominator
    return result >> guard


def _bbp_series(formula: BBPFormula, step: int, first: int) -> Series:
    sign = 1 if formula.base > 0 else -1
    degree = formula.degree
    return Series(
        degree=degree,
        p=lambda k: sign * (step * (k - 1) + first) ** degree,
        q=lambda k: (step * k + first) ** degree,
        a=lambda k: 1,
        twos=formula.drop,
    )
