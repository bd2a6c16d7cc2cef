"""Sze's Algorithm 3: if alpha is within e of pi, then alpha + sin(alpha) is within e**3 / 6.

The sine is our own, since MPFR's reduces its argument with pi.
"""

from math import log2

from gmpy2 import isqrt, mpz

from pinth.reference._series import Series, fixed_sum
from pinth.support.threads import Crew

_HALVINGS = 40  # a squaring each, and they spare the pieces with the longest series
_GROWTH = 3  # each piece of the argument ends this many times as far from the point


def sine(bits: int, crew: Crew) -> mpz:
    return _climb(mpz(3 << 2), 2, 2, bits, crew)


def sine_from(claim: mpz, bits: int, crew: Crew) -> mpz:
    """Pi from the leading third of a claim between 3 and 4, with `bits` bits after the point.

    That takes one step if the third is right. If not, the step shows how wrong it was.
    """
    work = bits + 8
    third = work // 3 + 4
    alpha = claim << 8 >> (work - third) << (work - third)
    change = sin(alpha, work, crew)
    # |pi - alpha| < 0.86, so it is under 1.14 |sin alpha|; and 1.14**3 / 6 < 1/4.
    good = min(3 * (work - (abs(change) + 2).bit_length()) + 1, work - 2)
    return _climb(alpha + change, work, max(good, 2), bits, crew.part(0))


def _climb(alpha: mpz, point: int, good: int, bits: int, crew: Crew) -> mpz:
    """Go on from alpha / 2**point, which is within 2**-good of pi, until good >= bits."""
    goals = [bits]
    while (goals[-1] + 4) // 3 > max(good, 2):
        goals.append((goals[-1] + 4) // 3)
    for goal in reversed(goals):
        if goal > good:
            # Cut to good + 1 bits, alpha is within 1.5 * 2**-good. The step leaves
            # 0.57 * 2**(-3 good), and goal < 3 good. Rounding adds 2**-(goal + 2).
            short = alpha << good + 1 >> point
            point = goal + 3
            alpha = short << goal + 2 - good
            alpha += sin(alpha, point, crew.part(2 / 3 * goal / bits))
            good = goal
    return alpha << bits >> point


def sin(x: mpz, bits: int, crew: Crew) -> mpz:
    """sin(x / 2**bits) times 2**bits, within 2."""
    if x <= 0:
        return -sin(-x, bits, crew) if x else x
    whole = x.bit_length() - bits  # x is under 2**whole, and at least half that
    halvings = max(whole + min(_HALVINGS, bits // 64 + 1), 0)
    # A piece adds under 2**5 units, and there are under 2**5 pieces. A doubling at most
    # quadruples the error, and adds two units. The root divides it by the sine there.
    work = bits + 2 * halvings + max(-whole, 0) + 24
    one = mpz(1) << work

    # The argument, halved, is a sum of pieces with few bits or many zeros: few terms or short ones.
    point = bits + halvings
    edge = halvings - whole
    rest = x
    s = mpz(0)
    c = one
    pieces = max(log2(max(point - x.bit_scan1(), edge) / edge) / log2(_GROWTH), 0) + 1
    while rest:
        edge = min(_GROWTH * edge, point)
        piece = rest >> point - edge
        rest -= piece << point - edge
        if piece:
            s2 = _small_sine(piece, edge, work, crew.part(0.5 / pieces))
            c2 = isqrt((one << work) - s2 * s2)
            s, c = _rotate(s, c, s2, c2, work, crew)
            crew.did(0.25 / pieces)

    # While the angle is under 2, its sine is positive and the cosine alone will do.
    with_sine = max(whole - 1, 0)
    for _ in range(halvings - with_sine):
        c = (c * c >> work - 1) - one
        crew.did(0.25 / halvings)
    s = isqrt((one << work) - c * c)
    for _ in range(with_sine):
        s, c = s * c >> work - 1, one - (s * s >> work - 1)
        crew.did(0.25 / halvings)
    return s >> work - bits


def _rotate(s: mpz, c: mpz, s2: mpz, c2: mpz, work: int, crew: Crew) -> tuple[mpz, mpz]:
    """The sine and cosine of a sum of two angles, in three products."""
    sines, cosines, both = crew.together(
        lambda: s * s2, lambda: c * c2, lambda: (s + c) * (s2 + c2)
    )
    return (both - sines - cosines) >> work, (cosines - sines) >> work


def _small_sine(piece: mpz, point: int, bits: int, crew: Crew) -> mpz:
    """sin(piece / 2**point) times 2**bits within 4, for an angle under 1/2."""
    zeros = point - piece.bit_length()
    square = -(piece * piece)
    # The series alternates, so its first omitted term bounds the tail.
    terms = 0
    small = 0.0
    while small <= bits + 1:
        terms += 1
        small += 2 * zeros + log2(2 * terms * (2 * terms + 1))
    series = Series(2, lambda k: square, lambda k: 2 * k * (2 * k + 1), lambda k: 1, 2 * point)
    return (fixed_sum(series, terms - 1, bits, crew) + (mpz(1) << bits)) * piece >> point
