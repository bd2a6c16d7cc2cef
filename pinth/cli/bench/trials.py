"""Single measurements. Each runs in a fresh process, with its name and arguments as JSON."""

from __future__ import annotations

import json
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import gmpy2

import pinth
from pinth._core import Flag, Workspace
from pinth.checking.account import Account
from pinth.cli.bench.loops import (
    beside_expansion,
    expand_and_read,
    far_then_near,
    items,
    repeated,
    search,
    searches_in_vain,
    walks,
)
from pinth.cli.bench.numbers import as_numbers, constant_by_peer
from pinth.cli.bench.portable import (
    Result,
    dask,
    expand,
    expand_to_file,
    extract,
    kept,
    positions,
    searches,
    timed,
    together,
    window,
)
from pinth.cli.bench.scaling import critical_path, projection, teams_projection
from pinth.numbers.fixed import window_bits
from pinth.reading.interface import Hints
from pinth.reading.reader import read_file
from pinth.support import system
from pinth.support.digit_text import layout

__all__ = [
    "as_numbers",
    "beside_expansion",
    "constant_by_peer",
    "critical_path",
    "dask",
    "expand",
    "expand_and_read",
    "expand_to_file",
    "far_then_near",
    "items",
    "kept",
    "positions",
    "projection",
    "repeated",
    "search",
    "searches",
    "searches_in_vain",
    "teams_projection",
    "together",
    "walks",
]


def yardstick() -> Result:
    return timed(lambda: gmpy2.const_pi(3_321_928))[1]


def beside_busy(start: int, **options: Any) -> Result:
    done = threading.Event()

    def spin() -> None:
        while not done.is_set():
            sum(range(100))

    (busy := threading.Thread(target=spin)).start()
    try:
        return extract(start, **options)
    finally:
        done.set()
        busy.join()


def product(bits: int, own: bool) -> Result:
    """The median of several. Ours includes its check, and copying the numbers in and out."""
    state = gmpy2.random_state(1)
    x, y = (gmpy2.mpz_urandomb(state, bits) for _ in range(2))
    factors = [number.to_bytes(bits // 8, "little") for number in (x, y)]
    work = partial(Workspace(48 << 20).sum_of_products, factors, Flag())
    if gmpy2.mpz.from_bytes(work(), "little") != x * y:
        raise RuntimeError("the product is wrong")
    runs = [timed(work if own else lambda: x * y)[1]["seconds"] for _ in range(15)]
    return {"seconds": median(runs)}


def outside(command: str, start: int, count: int, threads: int) -> Result:
    """A command that takes those three numbers, and prints the last ten of the digits of pi.

    It may print its own seconds after them, to leave out its start. Its memory is that of the
    whole process.
    """
    words = [*shlex.split(command), str(start), str(count), str(threads)]
    printed, result = timed(lambda: subprocess.check_output(words, text=True).split())
    if len(printed) > 1:
        result["seconds"] = float(printed[1])
    result["growth"] = system.peak_of_children()
    return result | window(start + count - 10, printed[0])


def peer(peer: str, start: int, threads: int) -> Result:
    """All the digits as text, which is how a user of these libraries gets the last."""
    places = start + 30
    bits = window_bits(10, places) + 64
    if peer == "python-flint":
        import flint

        flint.ctx.prec = bits
        flint.ctx.threads = threads
        text, result = timed(lambda: flint.arb.pi().str(places, radius=False))
    elif peer == "mpmath":
        import mpmath

        mpmath.mp.prec = bits
        text, result = timed(lambda: mpmath.nstr(+mpmath.pi, places))
    else:
        text, result = timed(lambda: "." + gmpy2.const_pi(bits).digits(10, places)[0])
    return result | window(start, text[start + 1 : start + 11])


def sympy_hex(start: int) -> Result:
    from sympy.ntheory.bbp_pi import pi_hex_digits

    text, result = timed(lambda: pi_hex_digits(start, 10))
    return result | window(start, text, 16)


def importing() -> Result:
    code = (
        "import gmpy2, time; t = time.perf_counter(); import pinth; print(time.perf_counter() - t)"
    )
    return {"seconds": float(subprocess.check_output([sys.executable, "-c", code]))}


def interrupt(start: int, after: float = 2, **options: Any) -> Result:
    timer = system.ctrl_c_timer(after)
    due = time.perf_counter() + timer.interval
    timer.start()
    with suppress(KeyboardInterrupt):
        pinth.digits(start, progress=False, **options)
    seconds = time.perf_counter() - due
    timer.join()
    if threading.active_count() > 1:
        raise RuntimeError("a thread is left running")
    return {"seconds": seconds}


def read(count: int, grouped: bool) -> Result:
    """Reading does not depend on the digits being right, so all but the first repeat."""
    later = pinth.digits(10**4 + 1, 10**4)
    text = ["3.", pinth.digits(1, 10**4), *[later] * (count // 10**4 - 1)]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "digits").open("w+b") as file:
        file.writelines(map(str.encode, layout(text, 10 * grouped, 50 * grouped)))
        file.seek(0)
        contents, result = timed(lambda: read_file(file, Account(Hints()), Hints()))
    (claim,) = contents.claims
    if claim.count != count:
        raise RuntimeError(f"read {claim.count} digits of {count}")
    return result


def read_prose(line: str, count: int) -> Result:
    """So many lines above a few digits. The line may have a place for its number."""
    text = "".join(f"{line.format(number)}\n" for number in range(count)) + pinth.expansion(50)
    pinth.verify("3.14159")
    verdict, result = timed(lambda: pinth.verify(text))
    if not (verdict and verdict.count == 50):
        raise RuntimeError(str(verdict))
    return result


def verify(count: int) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "digits")
        with path.open("w", encoding="ascii") as file:
            file.writelines(layout(["3.", pinth.expansion(count, progress=False)[2:]], 10, 50))
        verdict, result = timed(lambda: pinth.verify_file(path, workers=2, progress=False))
    if not verdict:
        raise RuntimeError(str(verdict))
    return result


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
