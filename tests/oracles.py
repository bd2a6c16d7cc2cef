"""Digits and sums that owe nothing to pinth: from MPFR, mpmath and Python's integers."""

import subprocess
import sys
from functools import cache
from math import log2
from pathlib import Path

import gmpy2
import mpmath

DATA = Path(__file__).parent / "data"
CONSTANTS = {
    "tau": lambda: 2 * mpmath.pi,
    "ln2": lambda: mpmath.ln2,
    "pi^2": lambda: mpmath.pi**2,
    "pi^3": lambda: mpmath.pi**3,
    "pi^4": lambda: mpmath.pi**4,
    "zeta3": lambda: mpmath.apery,
    "catalan": lambda: mpmath.catalan,
}
EXPANDED = {"e": lambda: mpmath.e, "sqrt2": lambda: mpmath.sqrt(2), "phi": lambda: mpmath.phi}


@cache
def scaled(constant, bits):
    """floor(constant * 2**bits), give or take a unit."""
    if constant == "pi":
        with gmpy2.context(precision=bits + 16):
            return gmpy2.mpz(gmpy2.floor(gmpy2.mul_2exp(gmpy2.const_pi(), bits)))
    with mpmath.workprec(bits + 32):
        return gmpy2.mpz(
            int(mpmath.floor(mpmath.ldexp((CONSTANTS | EXPANDED).get(constant, constant)(), bits)))
        )


def window(start, count, base=10, constant="pi"):
    end = start + count - 1
    bits = 1 << int(max(end, 0) * log2(base) + 200).bit_length()
    number = scaled(constant, bits) * gmpy2.mpz(base) ** max(end, 0) >> bits
    return (number % gmpy2.mpz(base) ** count).digits(base).zfill(count) if count else ""


def text(places, base=10, constant="pi"):
    return f"{(scaled(constant, 64) >> 64).digits(base)}.{window(1, places, base, constant)}"


def known(last):
    """(constant, base, start, digits) of the published windows that start by position `last`."""
    rows = (line.split() for line in (DATA / "known-digits.txt").read_text("utf-8").splitlines())
    rows = [(r[0], int(r[1]), int(r[2]), r[3]) for r in rows if r and r[0] != "#"]
    return [row for row in rows if row[2] <= last]


def assert_encloses(result, fractions, bits):
    """The (value, error) of a kernel holds the sum of these (top, bottom), modulo 1."""
    value, error = result
    exact = sum((top << bits + 64) // bottom for top, bottom in fractions)
    distance = ((value << 64) - exact) % (1 << bits + 64)
    assert min(distance, (1 << bits + 64) - distance) <= error << 64
    assert error < 1 << bits // 2, "so wide a bound would hold of anything"


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
