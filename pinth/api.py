"""The public functions that compute digits. Their arguments are checked once, on the way in."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pinth.computing import run
from pinth.formulas import BBPFormula
from pinth.keeping.store import STORE
from pinth.planning.request import (
    DigitOptions,
    Integer,
    Options,
    Unpack,
    make_request,
)
from pinth.problem.constants import PI
from pinth.results import Extraction, Plan
from pinth.running.progress import Meter, Progress
from pinth.solving.answer import compute
from pinth.solving.from_the_point import choose_expansion, with_the_point
from pinth.solving.reports import extraction_for, plan_for

_VALUES = {digit: int(digit, 16) for digit in "0123456789abcdef"}


def _digit(n: Integer, base: int, options: Mapping[str, Any]) -> int:
    # The common loop reads kept digits, and should not wait for the checks of its arguments.
    if not options and type(n) is int:
        kept = STORE.latest
        if not (kept and kept.shift < n <= kept.end and kept.base == base and kept.constant is PI):
            kept = STORE.find(PI, base, n - 1, n)
        if kept:
            return _VALUES[kept.found.digits[n - kept.shift - 1]]
    request = make_request(n, 1, {"base": base, **options}, "n")
    if request.base != base:
        raise ValueError(f"base must be {base} here; digits(n, 1, base={request.base}) takes any")
    return int(compute(request).digits, base)


def decimal_digit(n: Integer, **options: Unpack[DigitOptions]) -> int:
    """The decimal digit of pi at position n. Position 1 is the first after the point.

    >>> decimal_digit(0), decimal_digit(1), decimal_digit(762)
    (3, 1, 9)

    The options are those of `digits`.
    """
    return _digit(n, 10, options)


def hex_digit(n: Integer, **options: Unpack[DigitOptions]) -> int:
    """The hexadecimal digit of pi at position n, from 0 to 15.

    >>> hex_digit(4)  # pi is 3.243f...
    15
    """
    return _digit(n, 16, options)


def digits(start: Integer, count: Integer = 10, **options: Unpack[Options]) -> str:
    """`count` digits from position `start` on: truncated, certified, with their leading zeros.

    >>> digits(32, 3)
    '028'
    >>> digits(1, 6, base=16, method="bellard")
    '243f6a'

    Options:
        base: 2 to 36.
        constant: "pi", "tau", "ln2", "pi^2", "pi^3", "pi^4", "zeta3", "catalan", "e", "sqrt2",
            "phi", or a BBPFormula.
        method: "auto"; an extractor, "gourdon", "gourdon-tree", "gourdon-paper", "bbp", "bellard",
            "bbp-primes" or "plouffe"; or a full expansion, "splitting", "chudnovsky", "agm", "sine"
            or "machin". "auto" takes the fastest way that fits, and keeps what it finds for later
            calls.
        memory: how far the process may grow, in bytes or like "64MiB". 256 MiB unless given.
        workers: threads; by default the CPUs that this process may use.
        executor: a concurrent.futures.Executor or a Dask Client, in place of the threads.
        checkpoint: a path to save to and resume from.
        progress: True, False, or a function of the fraction done. By default a long call shows a
            bar on a terminal or in a notebook.
    """
    return compute(make_request(start, count, options)).digits


def extract(start: Integer, count: Integer = 10, **options: Unpack[Options]) -> Extraction:
    """As `digits`, with the method that ran, its time and its error bound.

    >>> found = extract(762, 6, method="gourdon")
    >>> found.digits, found.error_bound < 1e-6
    ('999999', True)
    """
    request = make_request(start, count, options)
    return extraction_for(request, compute(request))


def plan(start: Integer, count: Integer = 10, **options: Unpack[Options]) -> Plan:
    """The method, time and memory that `digits` would take. No digit is computed.

    >>> plan(10**9, memory="256MiB").method
    'gourdon-tree'
    """
    return plan_for(make_request(start, count, options))


def clear_cache() -> None:
    """Forget the digits that "auto" has kept, and free their memory."""
    STORE.clear()


def expansion(
    places: Integer,
    *,
    base: Integer = 10,
    constant: str | BBPFormula = "pi",
    method: str = "auto",
    memory: Integer | str | None = None,
    workers: Integer | None = None,
    progress: Progress = None,
) -> str:
    """The constant to `places` digits after the point, truncated and certified.

    >>> expansion(4), expansion(4, base=2), expansion(0)
    ('3.1415', '11.0010', '3')

    `method` is "auto", "splitting", "chudnovsky", "agm", "sine" or "machin". Without `memory` it
    takes what it needs. It holds every digit at once, and raises MemoryError first if they would
    not fit.
    """
    options = {"base": base, "constant": constant, "memory": memory, "workers": workers}
    choice = choose_expansion(places, method, {**options, "progress": progress})
    with Meter(choice.request.progress, choice.method) as meter:
        computed = run.run(choice, meter)
    return "".join(with_the_point(choice, [computed]))
