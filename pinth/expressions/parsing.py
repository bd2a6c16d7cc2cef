"""Reads the text of an expression, by recursive descent.

sum      = product (("+" | "-") product)*
product  = signed (("*" | "/") signed)*,        where 2pi stands for 2*pi
signed   = ("+" | "-")* power
power    = atom ("^" signed)?
atom     = number | name | function atom | "(" sum ")"
"""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction

from gmpy2 import mpz

from pinth.expressions import algebra
from pinth.expressions.values import NAMES, Term, Value

MOST_CHARACTERS = 5000
MOST_TOKENS = 400
MOST_DEPTH = 40
TOO_MANY_PARTS = f"it has over {MOST_TOKENS} parts"
TOO_DEEP = f"it is nested over {MOST_DEPTH} deep"

FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    "sqrt": algebra.sqrt,
    "cbrt": algebra.cbrt,
    "exp": algebra.exp,
    "ln": algebra.ln,
    "log": algebra.ln,
    "zeta": algebra.zeta,
}
_OTHER_NAMES = {"tau": "2*pi", "phi": "(1+sqrt5)/2", "euler": "gamma", "apery": "zeta3"}
_SPELLED_OUT = str.maketrans(
    {
        "π": " pi ", "τ": " tau ", "φ": " phi ", "ϕ": " phi ", "γ": " gamma ", "ζ": " zeta ",
        "√": " sqrt ", "∛": " cbrt ", "×": "*", "·": "*", "÷": "/", "−": "-",
    }
)  # fmt: skip
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_TOKEN = rf"{_NUMBER}|[a-z]+|\*\*|\S"
# Texts that people read in two ways, with what to say of each.
_AMBIGUOUS = {
    r"[0-9.]e[-+]?[0-9]": "it is not clear whether its e is a number; write 2*e-1, or 2*10^-1",
    r"log_?[0-9]": "log is the natural logarithm; write ln10, or ln(x)/ln10 for base 10",
}
_UNCLEAR_PRODUCT = "it is not clear what a product without * belongs to; write 1/(2*pi), or 1/2*pi"


class UnknownName(ValueError):
    """Its argument is the name."""


def _tokens(text: str) -> list[str]:
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"it has over {MOST_CHARACTERS:,} characters")
    text = text.lower().translate(_SPELLED_OUT)
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda run: f"^({run[0].translate(_RAISED)})", text)
    for pattern, cause in _AMBIGUOUS.items():
        if re.search(pattern, text):
            raise ValueError(cause)
    return ["^" if token == "**" else token for token in re.findall(_TOKEN, text)]


def _is_number(token: str) -> bool:
    return bool(re.fullmatch(_NUMBER, token))


def _decimal(token: str) -> Value:
    whole, _, fraction = token.partition(".")
    return algebra.number(Fraction(int(mpz(whole + fraction, 10)), 10 ** len(fraction)))


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self._tokens = [*tokens, "", ""]  # the empty token is the end
        self._at = 0
        self._depth = 0

    @property
    def _next(self) -> str:
        return self._tokens[self._at]

    def _take(self) -> str:
        if self._at >= MOST_TOKENS:
            raise ValueError(TOO_MANY_PARTS)
        self._at += 1
        return self._tokens[self._at - 1]

    def _out_of_place(self) -> ValueError:
        return ValueError(
            f"{self._next[:20]!r} is out of place" if self._next else "it ends too soon"
        )

    def _nested(self, read: Callable[[], Value]) -> Value:
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise ValueError(TOO_DEEP)
        value = read()
        self._depth -= 1
        return value

    def whole(self) -> Value:
        value = self._sum()
        if self._next:
            raise self._out_of_place()
        return value

    def _sum(self) -> Value:
        value = self._product()
        while self._next in ("+", "-"):
            operation = algebra.add if self._take() == "+" else algebra.subtract
            value = operation(value, self._product())
        return value

    def _product(self) -> Value:
        value = self._with_coefficient()
        while self._next in ("*", "/"):
            if self._take() == "*":
                value = algebra.multiply(value, self._with_coefficient())
            else:
                value = algebra.divide(value, self._signed())
        if self._next.isalpha() and _is_number(self._tokens[self._at - 1]):
            raise ValueError(_UNCLEAR_PRODUCT)
        return value

    def _with_coefficient(self) -> Value:
        """A signed power. After a bare number, a name or a bracket may follow as a factor."""
        start = self._at
        value = self._signed()
        *signs, last = self._tokens[start : self._at]
        is_number = _is_number(last) and set(signs) <= {"+", "-"}
        if is_number and (self._next.isalpha() or self._next == "("):
            return algebra.multiply(value, self._power())
        return value

    def _signed(self) -> Value:
        is_negative = False
        while self._next in ("+", "-"):
            is_negative ^= self._take() == "-"
        value = self._power()
        return algebra.negated(value) if is_negative else value

    def _power(self) -> Value:
        value = self._atom()
        if self._next != "^":
            return value
        self._take()
        return algebra.power(value, self._nested(self._signed))

    def _atom(self) -> Value:
        if self._next == "(":
            self._take()
            value = self._nested(self._sum)
            if self._next != ")":
                raise self._out_of_place()
            self._take()
            return value
        if _is_number(self._next):
            return _decimal(self._take())
        if not self._next.isalpha():
            raise self._out_of_place()
        name = self._take()
        if name in FUNCTIONS and self._next:
            return FUNCTIONS[name](self._nested(self._atom))
        if name in _OTHER_NAMES:
            return parse(_OTHER_NAMES[name])
        if name not in NAMES:
            raise UnknownName(name)
        return Value(Term(name))


def parse(text: str) -> Value:
    """Raises ValueError with the cause, or UnknownName."""
    return _Parser(_tokens(text)).whole()
