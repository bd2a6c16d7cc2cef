"""The trials of other constants beside their peers, and of digits as numbers."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

import gmpy2

import pinth
from pinth.cli.bench.portable import Result, timed, window
from pinth.numbers.fixed import window_bits

_SPARE = 30  # digits, so that a peer's rounding does not reach those that are compared


def _by_mpmath(constant: str, places: int) -> tuple[str, Result]:
    import mpmath

    values: dict[str, Callable[[], object]] = {
        "sqrt3": lambda: mpmath.sqrt(3),
        "1/pi": lambda: 1 / mpmath.pi,
        "ln10": lambda: +mpmath.ln10,
    }
    mpmath.mp.dps = places + _SPARE
    return timed(lambda: mpmath.nstr(values[constant](), places + _SPARE))


def _by_mpfr(constant: str, places: int) -> tuple[str, Result]:
    value = {"gamma": gmpy2.const_euler, "pi^e": lambda: gmpy2.const_pi() ** gmpy2.exp(1)}[constant]
    with gmpy2.context(precision=window_bits(10, places + _SPARE)):
        return timed(lambda: str(value()))


def constant_by_peer(peer: str, constant: str, places: int) -> Result:
    text, result = (_by_mpmath if peer == "mpmath" else _by_mpfr)(constant, places)
    last = text.partition(".")[2][places - 10 : places]
    return result | window(places - 9, last, constant=constant)


def as_numbers(function: str, count: int, base: int) -> Result:
    import_module("numpy")  # its first import is not the function's own time
    arguments = (count,) if function == "fixed_point" else (1, count)
    return timed(lambda: getattr(pinth, function)(*arguments, base=base, progress=False))[1]
