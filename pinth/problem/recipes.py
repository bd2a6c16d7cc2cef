"""How `splitting` finds each constant. A new one needs only its recipe."""

from fractions import Fraction

from pinth.formulas import Hypergeometric, Recipe

_K = (1, 0)

# The Chudnovskys' series gains 47 bits a term.
_CHUDNOVSKY = Hypergeometric(
    p=((6, -5), (2, -1), (6, -1)),
    q=(_K, _K, _K, (0, 640320**3 // 24)),
    a=(13591409, 545140134, 0),
    alternating=True,
)
PI = Recipe(_CHUDNOVSKY, inverted=True, times=426880 * 10005, under=10005)
ONE_OVER_PI = Recipe(_CHUDNOVSKY, over=426880, under=10005)

# In Jorge Zuniga's series, each ratio p / q is under 1 / 3888.
LN2 = Recipe(
    Hypergeometric(p=(_K, (2, -1)), q=((0, 216), (6, 5), (6, 1)), a=(1497, 1794, 0)), over=2160
)


def _zuniga(ratio: Fraction, a: tuple[int, int], scale: Fraction) -> Recipe:
    """His series for other logarithms differ in the constant of the ratio, and in a(k)."""
    p = (0, abs(ratio.numerator)), _K, (2, -1)
    q = (0, ratio.denominator), (6, 5), (6, 1)
    return Recipe(Hypergeometric(p, q, (*a, 0), alternating=ratio < 0), scale=scale)


LN3 = _zuniga(Fraction(2, 27), (74, 88), Fraction(2, 135))
LN5 = _zuniga(Fraction(-2, 75), (302, 364), Fraction(2, 375))
LN10 = _zuniga(Fraction(-9, 40), (103, 126), Fraction(9, 400))

# In Amdeberhan and Zeilberger's series, each ratio is under 1 / 1024.
ZETA3 = Recipe(
    Hypergeometric(p=(_K,) * 5, q=((0, 32), *[(2, 1)] * 5), a=(77, 250, 205), alternating=True),
    twos=6,
)

# In K. and T. Hessami Pilehrood's series, each ratio is under 4 / 729.
CATALAN = Recipe(
    Hypergeometric(
        p=((0, 32), _K, _K, _K, (2, -1)), q=((0, 9), *[(6, 5), (6, 1)] * 2), a=(411, 976, 580)
    ),
    over=450,
)

E = Recipe(Hypergeometric(p=(), q=(_K,)))
PHI = Recipe(times=5, under=5, plus=1, twos=1)


def square_root(radicand: int) -> Recipe:
    return Recipe(times=radicand, under=radicand)
