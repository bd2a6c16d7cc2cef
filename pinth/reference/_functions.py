"""exp, ln, roots and Euler's constant on integers alone, as a second way beside MPFR's.

Each function takes an exact x times 2**bits, for at least 64 bits, and returns a ball.
"""

from math import ceil, lgamma, log

from gmpy2 import iroot, mpz

from pinth.numbers import balls
from pinth.numbers.fixed import Fixed
from pinth.reference import _machin
from pinth.reference._series import Series, fixed_sum
from pinth.support.threads import Crew

_FIRST_PIECE = 16  # bits
_IN_A_FLOAT = 48  # bits


def root(x: mpz, degree: int, bits: int, crew: Crew) -> Fixed:
    return Fixed(iroot(x << (degree - 1) * bits, degree)[0], 1)


def _exp_of_short(top: mpz, twos: int, bits: int, crew: Crew) -> Fixed:
    """exp(y), for y = top / 2**twos under 1/4.

    The terms after number K add up to under y**K / K!, which the floats make under a unit with room
    to spare. The sum less its first term is under 1, so `fixed_sum` adds under 3 units.
    """
    gain = twos - top.bit_length()
    terms = 1
    while terms * gain + lgamma(terms + 1) / log(2) < bits + 8:
        terms += terms // 32 + 1
    series = Series(degree=1, p=lambda k: top, q=lambda k: k, a=lambda k: 1, twos=twos)
    return Fixed(fixed_sum(series, terms, bits, crew) + (mpz(1) << bits), 4)


def exp(x: mpz, bits: int, crew: Crew) -> Fixed:
    """Brent's "bit-burst" method. x is halved until it is under 1/4, and cut into pieces.

    Each piece has as many bits as all before it, so its series needs half the terms of the last.
    """
    halvings = max(x.bit_length() - bits, 0) + 2
    point = bits + halvings  # of the halved x
    work = point + 2 * halvings + 32
    result = Fixed(mpz(1) << work, 0)
    rest = abs(x)
    twos = _FIRST_PIECE
    while rest:
        twos = min(twos, point)
        top = rest >> point - twos
        rest -= top << point - twos
        if top:
            piece = _exp_of_short(top, twos, work, crew.part(1 / point.bit_length()))
            result = balls.product(result, piece, work)
        twos *= 2
    if x < 0:
        result = balls.reciprocal(result, work)
    for _ in range(halvings):
        result = balls.product(result, result, work)
    return result.shorter(work - bits)


def _ln_from_one_to_two(x: mpz, bits: int, crew: Crew) -> Fixed:
    """One step of Newton's method, whose bound holds for any guess y.

    With 1 + d = x exp(-y), ln x is y + ln(1 + d). For |d| <= 1/2, that is within d**2 of y + d.
    """
    if bits <= _IN_A_FLOAT:
        guess = mpz(int(log(int(x) / 2**bits) * 2**bits))
    else:
        half = bits // 2 + 16
        guess = _ln_from_one_to_two(x >> bits - half, half, crew.part(0.5)).value << bits - half
    near_one = balls.product(Fixed(x, 0), exp(-guess, bits, crew.part(0.5)), bits)
    d = near_one.value - (mpz(1) << bits)
    most = abs(d) + near_one.error
    if most.bit_length() >= bits:
        raise RuntimeError("a logarithm failed its check, so no digit is given")
    return Fixed(guess + d, near_one.error + balls.shifted_up(most * most, -bits))


def ln(x: mpz, bits: int, crew: Crew) -> Fixed:
    """ln(m 2**k) is ln m + k ln 2. Cutting m, which is at least 1, costs under a unit."""
    k = x.bit_length() - 1 - bits
    m = x >> k if k > 0 else x << -k
    twos = Fixed(_machin.ln2(bits, crew.part(0.1)), 2).times(k) if k else Fixed(0, 0)
    return balls.plus(
        _ln_from_one_to_two(m, bits, crew.part(0.9)), Fixed(twos.value, twos.error + 1)
    )


def gamma(bits: int, crew: Crew) -> Fixed:
    """Sweeney's method: gamma is S - ln n - E1(n), where S sums -(-n)**k / (k k!) over k >= 1.

    E1(n) is under exp(-n), and so under a unit. Term k is under (e n / k)**k, so those past number
    4 n add under a unit too. Here S is n times one plus a series whose sum is under 1 in size. In
    its second half the terms alternate, and at least halve. So `fixed_sum` is within 3 units.
    """
    n = ceil(bits * log(2)) + 2
    spare = n.bit_length()
    work = bits + spare
    series = Series(degree=2, p=lambda k: -n * k, q=lambda k: (k + 1) ** 2, a=lambda k: 1)
    rest = fixed_sum(series, 4 * n, work, crew.part(0.7))
    S = Fixed(rest + (mpz(1) << work), 3).times(n).shorter(spare)
    return balls.plus(
        Fixed(S.value, S.error + 2), ln(mpz(n) << bits, bits, crew.part(0.3)).times(-1)
    )
