"""Builds values from values. Rational numbers are worked out exactly.

It simplifies only enough to bring the usual spellings of a constant to one form, with its rational
factor outside. Each new term is estimated at once, so one that is not a real number is refused even
if it would cancel later. Every function raises ValueError with the cause.
"""

from __future__ import annotations

from fractions import Fraction
from math import gcd

from gmpy2 import iroot, mpz, next_prime, remove

from pinth.expressions.evaluation import MOST_BITS, TOO_LARGE, estimate
from pinth.expressions.values import Term, Value, rational

_LARGEST_PULLED = 1000  # primes up to this are taken out of a root
_ONE = rational(1)
_E = Value(Term("e"))


def bits_in(x: Fraction) -> int:
    return max(x.numerator.bit_length(), x.denominator.bit_length())


def number(x: int | Fraction) -> Value:
    return _affine(None, Fraction(1), Fraction(x))


def _affine(term: Term | None, factor: Fraction, offset: Fraction) -> Value:
    if max(bits_in(factor), bits_in(offset)) > MOST_BITS:
        raise ValueError(TOO_LARGE)
    return Value(term, factor, offset) if term and factor else rational(offset)


def _applied(operation: str, *operands: Value) -> Value:
    value = Value(Term(operation, operands))
    estimate(value)
    return value


def _times(x: Value, factor: Fraction) -> Value:
    return _affine(x.term, x.factor * factor, x.offset * factor)


def _factored(x: Value) -> tuple[Fraction, Value]:
    """A rational factor of a value that has a term, and the rest of it."""
    return x.factor, _times(x, 1 / x.factor)


def negated(x: Value) -> Value:
    return _times(x, Fraction(-1))


def add(x: Value, y: Value) -> Value:
    offset = x.offset + y.offset
    if not (x.term and y.term):
        with_term = x if x.term else y
        return _affine(with_term.term, with_term.factor, offset)
    if x.term == y.term:
        return _affine(x.term, x.factor + y.factor, offset)
    both = _applied("sum", Value(x.term, x.factor), Value(y.term, y.factor))
    return _affine(both.term, Fraction(1), offset)


def subtract(x: Value, y: Value) -> Value:
    return add(x, negated(y))


def _as_power(x: Value) -> tuple[Value, int]:
    """A base and an integer exponent that give the value, whose factor is 1."""
    if x.term and x.term.operation == "power" and not x.offset:
        base, exponent = x.term.operands
        if exponent.integer is not None:
            return base, exponent.integer
    return x, 1


def _is_named(x: Value) -> bool:
    return bool(x.term and not x.term.operands and not x.offset)


def multiply(x: Value, y: Value) -> Value:
    if not x.term:
        return _times(y, x.offset)
    if not y.term:
        return _times(x, y.offset)
    x_factor, x = _factored(x)
    y_factor, y = _factored(y)
    (x_base, m), (y_base, n) = _as_power(x), _as_power(y)
    if x_base == y_base and _is_named(x_base):
        return _times(power(x_base, number(m + n)), x_factor * y_factor)
    operands = (y, x) if m < 0 < n else (x, y)  # a divisor comes last
    return _times(_applied("product", *operands), x_factor * y_factor)


def divide(x: Value, y: Value) -> Value:
    return multiply(x, power(y, number(-1)))


def _exact_power(x: Fraction, n: int) -> Fraction:
    if not x and n < 0:
        raise ValueError("it divides by zero")
    if (bits_in(x) - 1) * abs(n) > MOST_BITS:
        raise ValueError(TOO_LARGE)
    return x**n


def _radicand(x: Value) -> int | None:
    """The integer whose square root the value is, if there is one."""
    is_root = x.term and x.term.operation == "sqrt" and not x.offset
    return x.term.operands[0].integer if x.term and is_root else None


def _integer_power(x: Value, n: int) -> Value:
    if not x.term:
        return number(_exact_power(x.offset, n))
    if n in (0, 1):
        return x if n else _ONE
    factor, x = _factored(x)
    base, m = _as_power(x)
    if n == -1 and (radicand := _radicand(x)):
        result = _times(x, Fraction(1, radicand))
    elif base == _E:
        result = exp(number(m * n))
    else:
        result = base if m * n == 1 else _applied("power", base, number(m * n))
    return _times(result, _exact_power(factor, n))


def _exact_root(x: Fraction, degree: int) -> Fraction | None:
    """The root of a number that is not negative, if it is rational."""
    if degree > bits_in(x):
        return x if x in (0, 1) else None
    top, top_is_exact = iroot(mpz(x.numerator), degree)
    bottom, bottom_is_exact = iroot(mpz(x.denominator), degree)
    return Fraction(int(top), int(bottom)) if top_is_exact and bottom_is_exact else None


def _root_of_rational(x: Fraction, degree: int) -> Value:
    """A rational number times the root of an integer, from which small primes are taken out."""
    if x < 0 and degree == 2:
        raise ValueError("it has a square root of a negative number")
    sign = -1 if x < 0 else 1
    if (exact := _exact_root(abs(x), degree)) is not None:
        return number(sign * exact)
    factor = Fraction(sign, x.denominator)
    radicand = mpz(abs(x.numerator)) * x.denominator ** (degree - 1)
    prime = 2
    while prime <= _LARGEST_PULLED and prime**degree <= radicand:
        radicand, count = remove(radicand, prime**degree)
        factor *= prime**count
        prime = int(next_prime(prime))
    return _times(_applied("sqrt" if degree == 2 else "cbrt", number(int(radicand))), factor)


def _power_of_rational(x: Fraction, exponent: Fraction) -> Value | None:
    """The power if it is rational, or a rational number times a square root or a cube root."""
    top, degree = exponent.as_integer_ratio()
    if x < 0:
        raise ValueError("it has a power of a negative number")
    if (exact := _exact_root(x, degree)) is not None:
        return number(_exact_power(exact, top))
    if degree > 3:
        return None
    whole, rest = divmod(top, degree)
    return _times(_root_of_rational(x**rest, degree), _exact_power(x, whole))


def power(x: Value, y: Value) -> Value:
    if y.integer is not None:
        return _integer_power(x, y.integer)
    if x == _ONE:
        return x
    if x == _E:
        return exp(y)
    if y == rational(Fraction(1, 2)):
        return sqrt(x)
    if not (x.term or y.term) and (simpler := _power_of_rational(x.offset, y.offset)):
        return simpler
    return _applied("power", x, y)


def sqrt(x: Value) -> Value:
    return _applied("sqrt", x) if x.term else _root_of_rational(x.offset, 2)


def cbrt(x: Value) -> Value:
    return _applied("cbrt", x) if x.term else _root_of_rational(x.offset, 3)


def exp(x: Value) -> Value:
    if x.integer in (0, 1):
        return _E if x.integer else _ONE
    return _applied("exp", x)


def _as_perfect_power(n: int) -> tuple[int, int]:
    """A base and an exponent that give n. The exponent is guessed from the small primes."""
    degree = gcd(*(int(remove(n, prime)[1]) for prime in (2, 3, 5, 7)))
    base = _exact_root(Fraction(n), degree) if degree > 1 else None
    return (int(base), degree) if base else (n, 1)


def ln(x: Value) -> Value:
    if x == _E:
        return _ONE
    if x.term:
        return _applied("ln", x)
    if x.offset <= 0:
        raise ValueError(f"it has a logarithm of {'a negative number' if x.offset else 'zero'}")
    if x.offset == 1:
        return number(0)
    if x.offset < 1:
        return negated(ln(rational(1 / x.offset)))
    base, degree = _as_perfect_power(x.integer) if x.integer else (x.offset, 1)
    return _times(_applied("ln", rational(base)), Fraction(degree))


def zeta(x: Value) -> Value:
    if x.integer != 3:
        raise ValueError("zeta is known only at 3")
    return Value(Term("zeta3"))
