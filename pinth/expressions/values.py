"""The parts of an expression, and its text.

Equal parts are equal tuples. So two spellings are one constant if algebra.py makes the same parts
of them.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

NAMES = ("pi", "e", "gamma", "catalan", "zeta3")

# How tightly a text holds together. It needs brackets inside one that holds more tightly.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class Term(NamedTuple):
    """One of NAMES, or an operation on values.

    The operations are "sum", "product", "power", "sqrt", "cbrt", "exp" and "ln".
    """

    operation: str
    operands: tuple[Value, ...] = ()


class Value(NamedTuple):
    """factor * term + offset. A rational number is its offset, and has no term."""

    term: Term | None
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @property
    def integer(self) -> int | None:
        """The value, if it is an integer."""
        return int(self.offset) if not self.term and self.offset.denominator == 1 else None

    def __str__(self) -> str:
        """It parses to the same value. Checkpoints know a constant by it, so it must not change."""
        return _text(self).text


def rational(x: int | Fraction) -> Value:
    return Value(None, offset=Fraction(x))


def _divisor_in(term: Term) -> Value | None:
    """The divisor, if the term is a negative integer power."""
    if term.operation != "power":
        return None
    base, exponent = term.operands
    n = exponent.integer or 0
    if n >= 0:
        return None
    return base if n == -1 else Value(Term("power", (base, rational(-n))))


class _Text(NamedTuple):
    text: str
    binding: int

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def _number(x: int | Fraction) -> _Text:
    """gmpy2 writes it, since Python refuses long integers."""
    binding = _SUM if x < 0 else _PRODUCT if x.denominator > 1 else _ATOM
    return _Text(str(mpq(x.numerator, x.denominator)), binding)


def _sum_text(first: _Text, second: _Text) -> _Text:
    return _Text(first.text + ("" if second.text.startswith("-") else "+") + second.text, _SUM)


def _term_text(term: Term) -> _Text:
    operation, operands = term
    texts = [_text(operand) for operand in operands]
    if not operands:
        return _Text(operation, _ATOM)
    if operation == "sum":
        second = texts[1].within(_PRODUCT) if _is_sum(operands[1]) else texts[1].text
        return _sum_text(texts[0], _Text(second, _SUM))
    if operation == "product":
        assert operands[1].term
        divisor = _divisor_in(operands[1].term)
        second = "/" + _text(divisor).within(_POWER) if divisor else "*" + texts[1].within(_POWER)
        return _Text(texts[0].within(_PRODUCT) + second, _PRODUCT)
    if operation == "power":
        return _Text(f"{texts[0].within(_ATOM)}^{texts[1].within(_ATOM)}", _POWER)
    argument = texts[0].text
    return _Text(operation + (argument if argument.isdigit() else f"({argument})"), _ATOM)


def _is_sum(value: Value) -> bool:
    return bool(value.term and value.term.operation == "sum")


def _multiple_text(term: Term, factor: Fraction) -> _Text:
    top = _number(abs(factor.numerator)).text
    bottom = _number(factor.denominator).text
    if divisor := _divisor_in(term):
        text = _Text(f"{top}/{_text(divisor).within(_POWER)}", _PRODUCT)
    elif top != "1":
        text = _Text(f"{top}*{_term_text(term).within(_PRODUCT)}", _PRODUCT)
    else:
        text = _term_text(term)
    if bottom != "1":
        text = _Text(f"{text.within(_PRODUCT)}/{bottom}", _PRODUCT)
    return _Text(f"-{text.within(_PRODUCT)}", _SUM) if factor < 0 else text


def _text(value: Value) -> _Text:
    if not value.term:
        return _number(value.offset)
    multiple = _multiple_text(value.term, value.factor)
    return _sum_text(multiple, _number(value.offset)) if value.offset else multiple
