"""Evaluates an expression as a ball: an interval that is proven to hold its value.

A function is evaluated once, at the middle of its argument's ball. A bound on its derivative over
that ball then gives the error.
"""

from __future__ import annotations

from functools import lru_cache
from math import log
from typing import NamedTuple

from gmpy2 import mpz

from pinth.costs import table
from pinth.costs.table import Demand
from pinth.expressions.libraries import MPFR, Library
from pinth.expressions.values import Term, Value
from pinth.numbers import balls
from pinth.numbers.balls import Imprecise
from pinth.numbers.fixed import Fixed
from pinth.support.threads import Crew

MOST_BITS = 20_000  # of any part's size, and of any exact numerator or denominator
TOO_LARGE = f"a part of it would have over {MOST_BITS:,} bits"
MOST_SQUARINGS = 20  # a larger integer exponent is taken as any real one is
_PROBES = 128, 2048, 2 * MOST_BITS + 2048  # the precisions at which a value is looked at first
_GOOD_BITS = 32


def _is_by_squaring(exponent: Value) -> bool:
    return exponent.integer is not None and not abs(exponent.integer) >> MOST_SQUARINGS


class _Evaluation:
    """Evaluates values at one precision. A name that occurs twice is computed once."""

    def __init__(self, library: Library, bits: int, crew: Crew) -> None:
        self._library = library
        self._bits = bits
        self._crew = crew  # for one call of the library
        self._named: dict[str, Fixed] = {}

    def value(self, x: Value) -> Fixed:
        if not x.term:
            return self._exact(x)
        ball = self.term(x.term)
        if x.factor != 1:
            ball = balls.scaled(ball, x.factor)
        if x.offset:
            ball = balls.plus(ball, balls.of_fraction(x.offset, self._bits))
        return self._within_limits(ball)

    def _exact(self, x: Value) -> Fixed:
        ball = balls.of_fraction(x.offset, self._bits)
        return ball if x.integer is None else ball._replace(error=0)

    def _within_limits(self, ball: Fixed) -> Fixed:
        if ball.error.bit_length() > self._bits + MOST_BITS:
            raise Imprecise(TOO_LARGE)
        if ball.value.bit_length() > self._bits + MOST_BITS + 1:
            raise ValueError(TOO_LARGE)
        return ball

    def term(self, term: Term) -> Fixed:
        operation, operands = term
        self._crew.stop.check()
        if not operands:
            if operation not in self._named:
                self._named[operation] = self._library.constant(operation, self._bits, self._crew)
            return self._named[operation]
        first = self.value(operands[0])
        if operation == "sum":
            return balls.plus(first, self.value(operands[1]))
        if operation == "product":
            return self._product(first, self.value(operands[1]))
        if operation == "power":
            return self._power(first, operands[1])
        if operation in ("sqrt", "cbrt"):
            return self._root(first, 2 if operation == "sqrt" else 3)
        return self._exp(first) if operation == "exp" else self._ln(first)

    def _product(self, x: Fixed, y: Fixed) -> Fixed:
        return self._within_limits(balls.product(x, y, self._bits))

    def _power(self, x: Fixed, exponent: Value) -> Fixed:
        if not _is_by_squaring(exponent):
            logarithm = self._ln(x, "it has a power of a negative number")
            return self._exp(self._product(logarithm, self.value(exponent)))
        n = int(exponent.offset)
        x = balls.reciprocal(x, self._bits) if n < 0 else x
        result = x
        for bit in f"{abs(n):b}"[1:]:
            result = self._product(result, result)
            if bit == "1":
                result = self._product(result, x)
        return result

    def _root(self, x: Fixed, degree: int) -> Fixed:
        """The derivative is under x**(1 / degree - 1)."""
        least = balls.least_bits(x, "it has a root of a number that cannot be told from zero")
        if x.value < 0 and degree == 2:
            raise ValueError("it has a square root of a negative number")
        value, error = self._library.root(abs(mpz(x.value)), degree, self._bits, self._crew)
        steepness = -((least - self._bits) * (degree - 1) // degree)
        return Fixed(value if x.value > 0 else -value, error + balls.shifted_up(x.error, steepness))

    def _ln(self, x: Fixed, negative: str = "it has a logarithm of a negative number") -> Fixed:
        """The derivative is 1 / x."""
        least = balls.least_bits(x, "it has a logarithm of a number that cannot be told from zero")
        if x.value < 0:
            raise ValueError(negative)
        value, error = self._library.ln(mpz(x.value), self._bits, self._crew)
        return Fixed(value, error + balls.shifted_up(x.error, self._bits - least))

    def _exp(self, x: Fixed) -> Fixed:
        """Within 1/2 of the middle, the derivative is under twice the value there."""
        if abs(x.value) - x.error >> self._bits > MOST_BITS * log(2):
            raise ValueError(TOO_LARGE)
        if x.error.bit_length() >= self._bits:
            raise Imprecise(TOO_LARGE)
        value, error = self._library.exp(mpz(x.value), self._bits, self._crew)
        steepness = (abs(value) + error).bit_length() + 1 - self._bits
        return Fixed(value, error + balls.shifted_up(x.error, steepness))


class _Probe(_Evaluation):
    """An evaluation at a low precision. Each part is probed as it is built, so they are kept."""

    def term(self, term: Term) -> Fixed:
        return _probed(term, self._bits)


@lru_cache(maxsize=512)
def _probed(term: Term, bits: int) -> Fixed:
    return _Evaluation.term(_Probe(MPFR, bits, Crew()), term)


class Estimate(NamedTuple):
    sign: int  # 0 if the value cannot be told from zero
    size: int  # about its logarithm to base 2
    lost: int  # the last bits that an evaluation gets wrong


def estimate(x: Value) -> Estimate:
    """Raises ValueError if the value is not a real number, or a part of it is too large."""
    for bits in _PROBES:
        try:
            value, error = _Probe(MPFR, bits, Crew()).value(x)
        except Imprecise as cause:
            if bits == _PROBES[-1]:
                raise ValueError(*cause.args) from None
        else:
            if abs(value) > error << _GOOD_BITS:
                return Estimate(
                    1 if value > 0 else -1, value.bit_length() - bits, error.bit_length()
                )
    return Estimate(0, 0, 0)


def parts(x: Value) -> list[Value]:
    """The value and all its operands, at any depth."""
    return [
        x,
        *(part for operand in (x.term.operands if x.term else ()) for part in parts(operand)),
    ]


def _calls(x: Value) -> list[str]:
    """The names of the library's functions and constants that an evaluation calls."""
    terms = [part.term for part in parts(x) if part.term]
    calls = list({term.operation for term in terms if not term.operands})
    for operation, operands in terms:
        if operation == "power" and not _is_by_squaring(operands[1]):
            calls += ["ln", "exp"]
        elif len(operands) == 1:
            calls.append(operation)
    return calls


def _depth(x: Value) -> int:
    return 1 + max(map(_depth, x.term.operands), default=0) if x.term else 0


def demand(x: Value, library: Library) -> Demand:
    """Each level of the expression holds a ball or two, while one call of the library runs."""
    demands = table.BY_MPFR if library is MPFR else table.BY_OWN_FUNCTIONS
    each = [table.ARITHMETIC, *(demands[name] for name in _calls(x))]
    seconds = sum(one.time for one in each) + len(parts(x)) * table.ARITHMETIC.time
    memory = max(one.memory for one in each) + 2 * _depth(x) + len(each)
    most_bits = min(one.most_bits for one in each)
    return Demand(seconds, memory, 0.0, most_bits, any(one.grows for one in each))


def engine(x: Value, library: Library, bits: int, crew: Crew) -> mpz:
    """The size of a value that is not zero, times 2**bits and within 2.

    With an error under 2**spare, dropping those bits leaves under a unit, and costs under another.
    """
    spare = estimate(x).lost + 64
    while True:
        try:
            each_call = crew.part(1 / max(len(_calls(x)), 1))
            value, error = _Evaluation(library, bits + spare, each_call).value(x)
        except Imprecise:
            spare *= 4
            continue
        if error.bit_length() <= spare:
            return abs(mpz(value)) >> spare
        spare = error.bit_length() + 64
