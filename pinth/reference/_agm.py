"""The Gauss-Legendre iteration, in Schönhage's form: a root and a square at each step.

With a and b starting at 1 and 1 / sqrt(2), and c**2 = a**2 - b**2, pi is the square of their
common limit over t = 1/4 - the sum over k >= 1 of 2**(k - 1) c_k**2.
"""

from collections.abc import Iterator

from gmpy2 import isqrt, mpz

from pinth.support.threads import Crew


def iterates(work: int) -> Iterator[tuple[mpz, mpz]]:
    """Fractions that tend to pi, (a**2 + b**2) / 2t, until `work` bits can do no better."""
    one = mpz(1) << work
    a = one
    A = one
    B = one >> 1
    t = one >> 2
    k = 0
    while (A - B).bit_length() > work // 2:
        a = (a + isqrt(B << work)) >> 1
        square = a * a >> work
        A, B = square, 2 * square - ((A + B) >> 1)
        t -= (A - B) << k
        k += 1
        yield A + B, 2 * t


def agm(bits: int, crew: Crew) -> mpz:
    # A step adds under 8 units to the errors of a, A and B. In t they weigh 2**k, and k stays
    # under log2(work): under 2**10 k work units in all. Stopping once c**4 < 2**-work leaves
    # (A + B) / 2 within c**4 of the limit squared, and t within 2**k c**4.
    work = bits + 2 * bits.bit_length() + 32
    for fraction in iterates(work):
        top, bottom = fraction
        crew.did(1 / (work.bit_length() - 2))
    return (top << bits) // bottom
