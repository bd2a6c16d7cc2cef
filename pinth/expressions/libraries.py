"""Two independent sources of the named constants and of the functions: MPFR, and pinth's own.

Each function takes an exact x times 2**bits, and returns a ball.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpz

from pinth.numbers.fixed import Fixed
from pinth.reference import ERROR, _chudnovsky, _functions, _others
from pinth.support.threads import Crew


class Library(NamedTuple):
    constant: Callable[[str, int, Crew], Fixed]
    root: Callable[[mpz, int, int, Crew], Fixed]  # its second argument is 2 or 3
    exp: Callable[[mpz, int, Crew], Fixed]
    ln: Callable[[mpz, int, Crew], Fixed]


_ENGINES = {
    "pi": _chudnovsky.chudnovsky,
    "e": _others.e,
    "catalan": _others.catalan,
    "zeta3": _others.zeta3,
}


def _own_constant(name: str, bits: int, crew: Crew) -> Fixed:
    if name == "gamma":
        return _functions.gamma(bits, crew)
    return Fixed(_ENGINES[name](bits, crew), ERROR)


OWN = Library(_own_constant, _functions.root, _functions.exp, _functions.ln)


def _rounded_down(call: Callable[[], Any], whole_bits: int, bits: int, crew: Crew) -> Fixed:
    """The result of an MPFR function, which is under 2**whole_bits in size.

    MPFR rounds it down by under a unit, and so does the shift. It would keep each constant that it
    has computed for as long as the process lives.
    """
    with gmpy2.context(precision=bits + whole_bits, round=gmpy2.RoundDown):
        mantissa, exponent = call().as_mantissa_exp()
    gmpy2.free_cache()
    crew.did()
    shift = exponent + bits
    return Fixed(mantissa << shift if shift >= 0 else mantissa >> -shift, 2)


def _exactly(x: mpz, bits: int) -> Any:
    """x / 2**bits as an MPFR number. A short number stays short, since MPFR is faster on those."""
    with gmpy2.context(precision=max(x.bit_length() - (x.bit_scan1() or 0), 2)):
        return gmpy2.div_2exp(gmpy2.mpfr(x), bits)


def _mpfr_constant(name: str, bits: int, crew: Crew) -> Fixed:
    if name == "zeta3":  # MPFR's would take time as the square of the bits
        return _own_constant(name, bits, crew)
    call = {
        "pi": gmpy2.const_pi,
        "e": lambda: gmpy2.exp(1),
        "gamma": gmpy2.const_euler,
        "catalan": gmpy2.const_catalan,
    }[name]
    return _rounded_down(call, 2, bits, crew)


def _mpfr_root(x: mpz, degree: int, bits: int, crew: Crew) -> Fixed:
    whole_bits = max(x.bit_length() - bits, 0) // degree + 1
    function = gmpy2.sqrt if degree == 2 else gmpy2.cbrt
    return _rounded_down(lambda: function(_exactly(x, bits)), whole_bits, bits, crew)


def _mpfr_exp(x: mpz, bits: int, crew: Crew) -> Fixed:
    whole_bits = 3 * max(int(x >> bits) + 1, 0) // 2 + 1  # log2(e) is under 3/2
    return _rounded_down(lambda: gmpy2.exp(_exactly(x, bits)), whole_bits, bits, crew)


def _mpfr_ln(x: mpz, bits: int, crew: Crew) -> Fixed:
    whole_bits = (abs(x.bit_length() - bits) + 1).bit_length()
    return _rounded_down(lambda: gmpy2.log(_exactly(x, bits)), whole_bits, bits, crew)


MPFR = Library(_mpfr_constant, _mpfr_root, _mpfr_exp, _mpfr_ln)
