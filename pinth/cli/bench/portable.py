"""The trials that use nothing but pinth's public interface.

Run as a script by another environment's Python, it measures that environment's pinth.
"""

from __future__ import annotations

import json
import os
import random
import re
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pinth

Result = dict[str, Any]


def _peak() -> int:
    """Releases before 1.1 lack this measure, and run only on Linux."""
    if sys.platform == "linux":
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    from pinth.support.system import peak_resident

    return peak_resident()


def timed(work: Callable[[], object]) -> tuple[Any, Result]:
    """The result of the work, and its wall time and the growth of the peak resident size."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    before = _peak()
    began = time.perf_counter()
    value = work()
    return value, {"seconds": time.perf_counter() - began, "growth": _peak() - before}


def window(start: int, digits: str, base: int = 10, constant: str = "pi") -> Result:
    return {"window": [constant, base, start, digits]}


def extract(start: int, count: int = 10, **options: Any) -> Result:
    digits, result = timed(lambda: pinth.digits(start, count, progress=False, **options))
    getattr(pinth, "clear_cache", int)()  # the first release has none
    plan = pinth.plan(start, count, **options)
    last = digits[-100:]  # of a long window
    checked = window(start + count - len(last), last, plan.base, plan.constant)
    return result | {"predicted": plan.seconds} | checked


def expand(places: int, **options: Any) -> Result:
    text, result = timed(lambda: pinth.expansion(places, progress=False, **options))
    return result | window(places - 9, text[-10:], constant=options.get("constant", "pi"))


def expand_to_file(places: int, memory: str, workers: int) -> Result:
    from pinth.cli import main

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "digits")
        options = ["--memory", memory, "--workers", str(workers), "--no-progress"]
        status, result = timed(lambda: main(["expand", str(places), "-o", str(path), *options]))
        if status:
            raise RuntimeError("the command failed")
        with path.open("rb") as file:
            file.seek(-11, os.SEEK_END)
            return result | window(places - 9, file.read(10).decode())


def positions(
    start: int,
    stop: int,
    some: int | None = None,
    base: int = 10,
    between: str | None = None,
    **options: Any,
) -> Result:
    """Each position in order, or `some` at random. `between` is a budget for calls among them."""
    wanted = random.Random(1).sample(range(start, stop), some) if some else range(start, stop)
    digit = pinth.decimal_digit if base == 10 else pinth.hex_digit

    def after_a_small_call(n: int) -> int:
        pinth.digits(n % 20_000, constant="e", memory=between)
        return digit(n, **options)

    call = after_a_small_call if between else partial(digit, **options)
    found, result = timed(lambda: list(map(call, wanted)))
    return result | window(wanted[-1], f"{found[-1]:x}", base)


def kept(pages: int) -> Result:
    """A million calls for digits that are kept already, in so many far places."""
    wanted = [10**6 * (1 + page) + step for step in range(10) for page in range(pages)]
    wanted *= 10**6 // len(wanted)
    for position in wanted[:pages]:
        pinth.hex_digit(position)
    found, result = timed(lambda: list(map(pinth.hex_digit, wanted)))
    return result | window(wanted[-1], f"{found[-1]:x}", 16)


def searches(count: int, length: int) -> Result:
    patterns = list(map(str, random.Random(1).sample(range(10 ** (length - 1), 10**length), count)))
    found, result = timed(lambda: list(map(pinth.find, patterns)))
    return result | window(found[-1], patterns[-1])


def together(start: int, threads: int) -> Result:
    with ThreadPoolExecutor(threads) as pool:
        found, result = timed(lambda: list(pool.map(pinth.decimal_digit, [start] * threads)))
    return result | window(start, str(found[-1]))


def dask(start: int, **options: Any) -> Result:
    from distributed import Client

    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **settings) as client:  # type: ignore[no-untyped-call]
        pinth.digits(10**6, executor=client)  # the workers warm up
        return extract(start, executor=client, **options)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
