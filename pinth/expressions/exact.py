"""Reads exact values of Python, gmpy2, NumPy, SymPy and mpmath, without importing those."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from numbers import Number, Rational
from typing import Any

from pinth.expressions import algebra
from pinth.expressions.parsing import MOST_DEPTH, MOST_TOKENS, TOO_DEEP, TOO_MANY_PARTS, parse
from pinth.expressions.values import Value

_ROUNDED = 'it is rounded; write it exactly, such as "pi", "sqrt(2)", "0.1" or Fraction(1, 10)'
_MPMATH = {
    "pi": "pi", "e": "e", "euler": "gamma", "catalan": "catalan", "apery": "zeta3", "phi": "phi",
    "ln2": "ln2", "ln10": "ln10", "degree": "pi/180",
}  # fmt: skip
# By the names of SymPy's classes.
_SYMPY_CONSTANTS = {
    "Pi": "pi", "Exp1": "e", "EulerGamma": "gamma", "Catalan": "catalan", "GoldenRatio": "phi",
}  # fmt: skip
_SYMPY_FUNCTIONS = {"exp": algebra.exp, "log": algebra.ln, "zeta": algebra.zeta}
_SYMPY_OPERATIONS = {"Add": algebra.add, "Mul": algebra.multiply, "Pow": algebra.power}


def _library_of(x: object) -> str:
    """The package that its class comes from, or a base of that class."""
    packages = (kind.__module__.partition(".")[0] for kind in type(x).__mro__)
    return next((name for name in packages if name in ("sympy", "mpmath", "decimal")), "")


def _fraction(x: Rational) -> Value:
    return algebra.number(Fraction(int(x.numerator), int(x.denominator)))


class _SympyReader:
    def __init__(self) -> None:
        self._parts = 0

    def read(self, x: Any, depth: int = 0) -> Value:
        self._parts += 1
        if self._parts > MOST_TOKENS or depth > MOST_DEPTH:
            raise ValueError(TOO_DEEP if depth > MOST_DEPTH else TOO_MANY_PARTS)
        kind = type(x).__name__
        if isinstance(x, Rational):
            return _fraction(x)
        if kind in _SYMPY_CONSTANTS:
            return parse(_SYMPY_CONSTANTS[kind])
        if kind in _SYMPY_OPERATIONS:
            return reduce(_SYMPY_OPERATIONS[kind], [self.read(each, depth + 1) for each in x.args])
        if kind in _SYMPY_FUNCTIONS and len(x.args) == 1:
            return _SYMPY_FUNCTIONS[kind](self.read(x.args[0], depth + 1))
        raise ValueError(_ROUNDED if kind == "Float" else f"pinth does not know SymPy's {kind}")


def _from_mpmath(x: Any) -> Value:
    context = getattr(x, "context", None)
    for name, text in _MPMATH.items():
        if getattr(context, name, None) is x:
            return parse(text)
    raise ValueError("pinth does not know that constant" if hasattr(x, "func") else _ROUNDED)


def _from_decimal(x: Any) -> Value:
    sign, figures, exponent = x.as_tuple()
    if not x.is_finite():
        raise ValueError("it is not a finite number")
    return parse(f"{'-' * sign}{''.join(map(str, figures))}*10^({exponent})")


def exact_value(x: object) -> Value | None:
    """The value, or None if it is no kind of number. Raises ValueError with the cause."""
    library = _library_of(x)
    if library == "sympy":
        return _SympyReader().read(x)
    if library == "decimal" and isinstance(x, Number):
        return _from_decimal(x)
    if isinstance(x, Rational):
        return None if isinstance(x, bool) else _fraction(x)
    if library == "mpmath":
        return _from_mpmath(x)
    if isinstance(x, Number):
        raise ValueError(_ROUNDED)
    return None
