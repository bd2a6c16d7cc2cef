"""The public functions that compute digits. Their arguments are checked once, on the way in."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pinth.computing import run
from pinth.keeping.store import STORE
from pinth.planning.request import (
    ConstantLike,
    DigitOptions,
    Integer,
    Options,
    Unpack,
    make_request,
)
from pinth.problem.constants import PI
from pinth.results import Extraction, Plan
from pinth.running.progress import Progress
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
    """The decimal digit of pi at position n, from 0 to 9.

    Args:
        n: the position. Position 1 is the first after the point, and position 0 is the 3.
        options: those of `digits`, except `base`.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does.

    >>> decimal_digit(0), decimal_digit(1), decimal_digit(762)
    (3, 1, 9)
    """
    return _digit(n, 10, options)


def hex_digit(n: Integer, **options: Unpack[DigitOptions]) -> int:
    """The hexadecimal digit of pi at position n, from 0 to 15.

    Args:
        n: the position. Position 1 is the first after the point, and position 0 is the 3.
        options: those of `digits`, except `base`.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does.

    >>> hex_digit(4)  # pi is 3.243f...
    15
    """
    return _digit(n, 16, options)


def digits(start: Integer, count: Integer = 10, **options: Unpack[Options]) -> str:
    """A window of digits, as a string. They are certified, never rounded, and keep leading zeros.

    Args:
        start: the position of the first digit. Position 1 is the first after the point.
        count: the number of digits.
        options: any of those below, by name.

    Options:
        base: 2 to 36. It is 10 unless given.
        constant: "pi", "tau", "ln2", "pi^2", "pi^3", "pi^4", "zeta3", "catalan", "e", "sqrt2",
            "phi" or "gamma"; an expression such as "2/pi", "ln10" or "pi^e"; an int or a Fraction;
            an exact value of SymPy's or mpmath's; or a BBPFormula.
        method: "auto" takes the fastest way that fits the memory, and keeps what it finds for later
            calls. These methods compute the window alone: "madhava", "gourdon", "gourdon-tree",
            "gourdon-paper", "bbp", "bellard", "bbp-primes" and "plouffe". These compute every digit
            before it too: "splitting", "chudnovsky", "agm", "sine", "machin" and "mpfr".
        memory: how far the process may grow, in bytes or like "64MiB". It is 256 MiB unless given.
        workers: the number of threads. By default there is one for each CPU of this process.
        executor: a concurrent.futures.Executor or a Dask Client, to use in place of the threads.
        checkpoint: the path of a file to save the work to, and to resume from.
        progress: True, False, or a function that takes the fraction done. By default a long call
            shows a bar on a terminal or in a notebook.

    Raises:
        TypeError: an argument has the wrong type, or an option does not exist.
        ValueError: an argument is out of range, or the method does not serve this request.
        MemoryError: the request does not fit the memory. It is raised before any work is done.
        CheckpointError: the checkpoint is damaged, in use, or that of another request.
        UncertainError: no precision decides a digit, as for "sqrt(2)^2".

    >>> digits(32, 3)
    '028'
    >>> digits(1, 6, base=16, method="bellard")
    '243f6a'
    """
    return compute(make_request(start, count, options)).digits


def extract(start: Integer, count: Integer = 10, **options: Unpack[Options]) -> Extraction:
    """A window of digits, with the method that found them, its time and its error bound.

    Args:
        start, count, options: as for `digits`.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does.

    >>> found = extract(762, 6, method="gourdon")
    >>> found.digits, found.error_bound < 1e-6
    ('999999', True)
    """
    request = make_request(start, count, options)
    return extraction_for(request, compute(request))


def plan(start: Integer, count: Integer = 10, **options: Unpack[Options]) -> Plan:
    """The method, time and memory that `digits` would take. No digit is computed.

    Args:
        start, count, options: as for `digits`.

    Raises:
        TypeError, ValueError, MemoryError: as `digits` does.

    >>> plan(10**9, memory="256MiB").method
    'gourdon-tree'
    """
    return plan_for(make_request(start, count, options))


def clear_cache() -> None:
    """Forget the digits that "auto" has kept, and free their memory.

    >>> clear_cache()
    """
    STORE.clear()


def expansion(
    places: Integer,
    *,
    base: Integer = 10,
    constant: ConstantLike = "pi",
    method: str = "auto",
    memory: Integer | str | None = None,
    workers: Integer | None = None,
    progress: Progress = None,
) -> str:
    """The constant as a string, with its whole part and its point. It is certified, not rounded.

    Args:
        places: the number of digits after the point.
        base, constant, workers, progress: as for `digits`.
        method: "auto", "splitting", "chudnovsky", "agm", "sine", "machin" or "mpfr".
        memory: as for `digits`, except that by default the call may use all that is free.

    Raises:
        MemoryError: the digits, which are all held at once, do not fit. It is raised first.
        TypeError, ValueError, UncertainError: as `digits` does.

    >>> expansion(4), expansion(4, base=2), expansion(0)
    ('3.1415', '11.0010', '3')
    """
    options = {"base": base, "constant": constant, "memory": memory, "workers": workers}
    choice = choose_expansion(places, method, {**options, "progress": progress})
    return "".join(with_the_point(choice, run.pieces(choice)))
