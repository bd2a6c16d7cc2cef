"""Single measurements. Each runs in a fresh process, with its name and arguments as JSON."""

from __future__ import annotations

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import gmpy2

import pinth
from pinth._core import Flag
from pinth.costs.speeds import nominal
from pinth.numbers.fixed import window_bits
from pinth.reading.reader import read_claim
from pinth.solving.planner import choose
from pinth.solving.request import make_request
from pinth.support import machine
from pinth.support.digit_text import layout

Result = dict[str, Any]


def _peak() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return machine.status("VmHWM") or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def timed(work: Callable[[], object]) -> tuple[Any, Result]:
    """The result of the work, and its wall time and the growth of the peak resident size."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    before, began = _peak(), time.perf_counter()
    value = work()
    return value, {"seconds": time.perf_counter() - began, "growth": _peak() - before}


def _window(start: int, digits: str, base: int = 10, constant: str = "pi") -> Result:
    return {"window": [constant, base, start, digits]}


def yardstick() -> Result:
    return timed(lambda: gmpy2.const_pi(3_321_928))[1]


def extract(start: int, count: int = 10, **options: Any) -> Result:
    digits, result = timed(lambda: pinth.digits(start, count, progress=False, **options))
    plan = pinth.plan(start, count, **options)
    return result | {"predicted": plan.seconds} | _window(start, digits, plan.base, plan.constant)


def dask(start: int, **options: Any) -> Result:
    from distributed import Client

    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **settings) as client:  # type: ignore[no-untyped-call]
        pinth.digits(10**6, executor=client)  # the workers import pinth
        return extract(start, executor=client, **options)


def projection(start: int, cores: int, **options: Any) -> Result:
    """A cluster's time: each stage's modelled cost, scaled by one task that really runs."""
    cluster = SimpleNamespace(submit=print, num_workers=cores)  # it is only planned for
    job, times = choose(make_request(start, 10, {"executor": cluster, **options})).job, nominal()
    assert job
    seconds = job.unshared(times)
    for stage in job.stages:
        whole = stage.cost(stage.size, times)
        # A chunk takes longer the later it is, so take an early one, and else a second's worth.
        lo = 2 * stage.grain if stage.grain > 1 else stage.size // 2
        later = stage.cost_between(lo, stage.size, times)
        hi = lo + (stage.grain if stage.grain > 1 else int((stage.size - lo) / max(later, 1)))
        taken = timed(partial(stage.run, lo, hi, Flag()))[1]["seconds"]
        seconds += whole * taken / stage.cost_between(lo, hi, times) / cores
    return {"seconds": seconds}


def expand(places: int, **options: Any) -> Result:
    text, result = timed(lambda: pinth.expansion(places, progress=False, **options))
    return result | _window(places - 9, text[-10:])


def peer(peer: str, start: int) -> Result:
    """All the digits as text, which is how a user of these libraries gets the last."""
    places = start + 30
    bits = window_bits(10, places) + 64
    if peer == "python-flint":
        import flint

        flint.ctx.prec, flint.ctx.threads = bits, 1
        text, result = timed(lambda: flint.arb.pi().str(places, radius=False))
    elif peer == "mpmath":
        import mpmath

        mpmath.mp.prec = bits
        text, result = timed(lambda: mpmath.nstr(+mpmath.pi, places))
    else:
        text, result = timed(lambda: "." + gmpy2.const_pi(bits).digits(10, places)[0])
    return result | _window(start, text[start + 1 : start + 11])


def sympy_hex(start: int) -> Result:
    from sympy.ntheory.bbp_pi import pi_hex_digits

    text, result = timed(lambda: pi_hex_digits(start, 10))
    return result | _window(start, text, 16)


def loop() -> Result:
    return timed(lambda: [pinth.decimal_digit(i) for i in range(100_000)])[1]


def importing() -> Result:
    code = (
        "import gmpy2, time; t = time.perf_counter(); import pinth; print(time.perf_counter() - t)"
    )
    return {"seconds": float(subprocess.check_output([sys.executable, "-c", code]))}


def interrupt(start: int, **options: Any) -> Result:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT))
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
    """Reading does not depend on the digits being right, so they repeat."""
    text = "3." + pinth.expansion(10**4)[2:] * (count // 10**4)
    with tempfile.TemporaryFile("w+b") as file:
        file.writelines(map(str.encode, layout(text, 10 * grouped, 50 * grouped)))
        file.seek(0)
        claim, result = timed(lambda: read_claim(file))
    if claim.count != count:
        raise RuntimeError(f"read {claim.count} digits of {count}")
    return result


def verify(count: int) -> Result:
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(layout(pinth.expansion(count, progress=False), 10, 50))
        file.flush()
        verdict, result = timed(lambda: pinth.verify_file(file.name, workers=2, progress=False))
    if not verdict:
        raise RuntimeError(str(verdict))
    return result


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
