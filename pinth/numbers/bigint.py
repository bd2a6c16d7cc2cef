"""The factor that binary splitting can take out of its products."""

import gmpy2
from gmpy2 import mpz


def block_divisor(length: int) -> mpz:
    """length! / lcm(1, ..., length).

    It divides any product of j consecutive integers and length - j others. That is a multiple of
    j! (length - j)! = length! / binom(length, j), and the binomial divides the lcm. Arithmetic
    progressions do as well as consecutive integers, at primes that do not divide their step.
    """
    lcm = mpz(1)
    for power in range(1, length.bit_length()):
        lcm *= gmpy2.primorial(gmpy2.iroot(length, power)[0])
    return gmpy2.divexact(gmpy2.fac(length), lcm)
