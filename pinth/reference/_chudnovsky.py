"""The Chudnovskys' series, 47 bits a term: 426880 sqrt(10005) / pi is the sum over k >= 0 of

(-1)**k (6k)! (13591409 + 545140134 k) / ((3k)! k!**3 640320**(3k)).
"""

from gmpy2 import isqrt, mpz

from pinth.reference._series import Series, ratio, terms_for
from pinth.support.threads import Crew

SERIES = Series(
    degree=3,
    p=lambda k: ((108 - 72 * k) * k - 46) * k + 5,  # -(6k - 5)(2k - 1)(6k - 1)
    q=lambda k: k * k * k * 333833583375,  # 640320**3 / 24, without its twos
    a=lambda k: 13591409 + 545140134 * k,
    twos=15,
    progressions=3,
)
_RATE = 47.11  # each ratio is under 1728 / 640320**3 = 2**-47.1104


def chudnovsky(bits: int, crew: Crew) -> mpz:
    # The sum is about 2**23.7, and within 2**-work once cut and divided. The reciprocal root is
    # within 2 units in 2**(work - 7). So the product is off by under 2**11 of these units.
    work = bits + 32
    terms = terms_for(SERIES, work, _RATE)
    T, Q = ratio(SERIES, terms, work, crew.part(0.82))
    quotient, root = crew.together(
        lambda: (426880 * 10005 * Q << work) // (T + SERIES.a(0) * Q),
        lambda: _reciprocal_root(10005, work),
    )
    crew.did(0.14)
    result = quotient * root >> (2 * work - bits)
    crew.did(0.04)
    return result


def _reciprocal_root(n: int, bits: int) -> mpz:
    """2**bits / sqrt(n) within 2, for n < 2**16. Unlike isqrt, it lets go of the GIL."""
    if bits < 1000:
        return isqrt((mpz(1) << 2 * bits) // n)
    # Newton's step turns a relative error e < 2**(9 - half) into under 2 e**2 < 2**-bits.
    half = bits // 2 + 16
    x = _reciprocal_root(n, half)
    residue = (mpz(1) << 2 * half) - n * (x * x)
    return (x << bits - half) + (x * residue >> 3 * half + 1 - bits)
