"""Full expansions in pure Python on gmpy2: four independent ways to pi.

Each engine returns an `mpz` within `ERROR` of pi * 2**bits. It is not a truncation: use
`pinth.expansion` for digits.

>>> abs(chudnovsky(20) - 3294199) <= ERROR
True
"""

from collections.abc import Callable
from typing import SupportsIndex, TypeAlias

from gmpy2 import mpz

from pinth.costs import table
from pinth.costs.table import Demand
from pinth.reference import _agm, _chudnovsky, _machin, _sine
from pinth.reference._demands import require
from pinth.support.arguments import integer, shown
from pinth.support.floats import plain_floats
from pinth.support.threads import Crew, on_a_large_stack

__all__ = ["ERROR", "agm", "chudnovsky", "machin", "refine", "sine"]

ERROR = 2

Engine: TypeAlias = Callable[[int, Crew], mpz]

# Every constant has a reference engine that sums a series by binary splitting. As a method, it goes
# by the name of the series for pi.
BY_SERIES = "chudnovsky"
BY_MPFR = "mpfr"  # the method that evaluates a constant's expression with that library

ENGINES: dict[str, tuple[Engine, Demand]] = {
    BY_SERIES: (_chudnovsky.chudnovsky, table.CHUDNOVSKY),
    "agm": (_agm.agm, table.AGM),
    "sine": (_sine.sine, table.SINE),
    "machin": (_machin.machin, table.MACHIN),
}


@plain_floats
@on_a_large_stack
def _run(name: str, bits: SupportsIndex) -> mpz:
    engine, demand = ENGINES[name]
    bits = integer("bits", bits)
    require(demand, bits)
    return engine(bits, Crew())


def chudnovsky(bits: SupportsIndex) -> mpz:
    """Pi by the Chudnovskys' series and binary splitting. It is the fastest engine.

    Args:
        bits: the precision. The result is within `ERROR` of pi * 2**bits.

    Raises:
        TypeError, ValueError: `bits` is not an integer, or is out of range.
        MemoryError: the machine has too little memory free.

    >>> abs(chudnovsky(20) - 3294199) <= ERROR
    True
    """
    return _run("chudnovsky", bits)


def agm(bits: SupportsIndex) -> mpz:
    """Pi by the Gauss-Legendre iteration.

    Args:
        bits: the precision. The result is within `ERROR` of pi * 2**bits.

    Raises:
        TypeError, ValueError: `bits` is not an integer, or is out of range.
        MemoryError: the machine has too little memory free.

    >>> abs(agm(20) - 3294199) <= ERROR
    True
    """
    return _run("agm", bits)


def machin(bits: SupportsIndex) -> mpz:
    """Pi by 16 arctan(1/5) - 4 arctan(1/239) and binary splitting.

    Args:
        bits: the precision. The result is within `ERROR` of pi * 2**bits.

    Raises:
        TypeError, ValueError: `bits` is not an integer, or is out of range.
        MemoryError: the machine has too little memory free.

    >>> abs(machin(20) - 3294199) <= ERROR
    True
    """
    return _run("machin", bits)


def sine(bits: SupportsIndex) -> mpz:
    """Pi by Sze's self-correcting iteration from 3. The precision triples at each step.

    Args:
        bits: the precision. The result is within `ERROR` of pi * 2**bits.

    Raises:
        TypeError, ValueError: `bits` is not an integer, or is out of range.
        MemoryError: the machine has too little memory free.

    >>> abs(sine(20) - 3294199) <= ERROR
    True
    """
    return _run("sine", bits)


def refine(alpha: SupportsIndex, bits: SupportsIndex) -> mpz:
    """One step of Sze's iteration: alpha + sin(alpha), within `ERROR`.

    A step cubes the distance from the nearest odd multiple of pi, as far as `bits` can show.

    Args:
        alpha: the approximation, times 2**bits. The result has the same scale.
        bits: the precision.

    Raises:
        TypeError, ValueError: an argument is not an integer, or is out of range.
        MemoryError: the machine has too little memory free.

    >>> round(int(refine(3 << 60, 60)) / 2**60, 9)
    3.141120008
    """
    bits = integer("bits", bits)
    if not hasattr(alpha, "__index__"):
        raise TypeError(f"alpha must be an integer, the number times 2**bits; not {shown(alpha)}")
    start = mpz(integer("alpha", alpha, None))
    require(ENGINES["sine"][1], bits + 3 * max(start.bit_length() - bits, 0))
    return start + plain_floats(on_a_large_stack(_sine.sin))(start, bits, Crew())
