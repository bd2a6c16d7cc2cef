"""Binary splitting for zeta(3), Catalan's constant, and any BBP formula."""

from gmpy2 import mpz

from pinth.formulas import BBPFormula
from pinth.reference._splitting import Series, fixed_sum, terms_for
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


def bbp_value(formula: BBPFormula, bits: int, crew: Crew) -> mpz:
    """The formula's value times 2**bits, within 2."""
    parts, degree = formula.progressions(), formula.degree
    # Each series is within 4 units before its coefficient multiplies it.
    guard = int(sum(5 * abs(part.coefficient) + 1 for part in parts)).bit_length()
    work, result = bits + guard, mpz(0)
    for coefficient, step, first in parts:
        series = _bbp_series(formula, step, first)
        terms = terms_for(series, work, formula.drop)
        rest = fixed_sum(series, terms, work, crew.part(1 / len(parts)))
        weight = coefficient / first**degree
        result += (rest + (mpz(1) << work)) * weight.numerator // weight.denominator
    return result >> guard


def _bbp_series(formula: BBPFormula, step: int, first: int) -> Series:
    sign, degree = (1 if formula.base > 0 else -1), formula.degree
    return Series(
        degree=degree,
        p=lambda k: sign * (step * (k - 1) + first) ** degree,
        q=lambda k: (step * k + first) ** degree,
        a=lambda k: 1,
        twos=formula.drop,
    )
