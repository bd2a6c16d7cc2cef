"""Trials of many calls in one process, which measure the rule of "auto"."""

from __future__ import annotations

import threading
from collections.abc import Callable
from itertools import islice, pairwise
from typing import Any

import pinth
from pinth.cli.bench.portable import Result, timed, window

_ABSENT = "0" * 12  # pi first has this pattern past position 10**12


def expand_and_read(places: int) -> Result:
    """The plain way to each digit as an integer."""

    def read() -> list[int]:
        text = pinth.expansion(places, progress=False)
        return [int(text[position + 1]) for position in range(1, places + 1)]

    found, result = timed(read)
    return result | window(places, str(found[-1]))


def items(count: int) -> Result:
    found, result = timed(lambda: list(islice(pinth.Digits(), count + 1)))
    return result | window(count - 9, "".join(map(str, found[-10:])))


def search(pattern: str) -> Result:
    position, result = timed(lambda: pinth.find(pattern))
    return result | window(position, pattern)


def searches_in_vain(stops: list[int], **options: Any) -> Result:
    """Each search starts where the one before it stopped."""
    ranges = list(pairwise([1, *stops]))
    found, result = timed(lambda: [pinth.find(_ABSENT, *each, **options) for each in ranges])
    if any(found):
        raise RuntimeError(f"{_ABSENT} was found, where pi does not have it")
    return result


def repeated(way: str, stop: int, times: int, **options: Any) -> Result:
    """One of three ways over the positions up to `stop`, again and again."""
    digits = pinth.Digits(**options)
    ways: dict[str, Callable[[], object]] = {
        "take": lambda: digits.take(range(2000, stop + 1, 2000))[-1],
        "slice": lambda: digits[2000 : stop + 1 : 2000][-1],
        "blocks": lambda: [block[-1] for block in digits.blocks(1, stop + 1)][-1],
    }
    found, result = timed(lambda: [ways[way]() for _ in range(times)])
    return result | window(stop, str(found[-1]))


def walks(start: int, gap: int, count: int, steps: int) -> Result:
    """So many walks through hex digits, `gap` apart, which take a step each in turn."""
    wanted = [start + walk * gap + step for step in range(steps) for walk in range(count)]
    found, result = timed(lambda: list(map(pinth.hex_digit, wanted)))
    return result | window(start, f"{found[0]:x}", 16)


def far_then_near(start: int) -> Result:
    found, result = timed(lambda: (pinth.decimal_digit(start), pinth.digits(1, 5)))
    return result | window(start, str(found[0]))


def beside_expansion(start: int, places: int) -> Result:
    """One call, while another thread computes that many digits from the point on."""
    begun = threading.Event()
    other = threading.Thread(
        target=pinth.digits, args=(1, places), kwargs={"progress": lambda done: begun.set()}
    )
    if places:
        other.start()
        begun.wait()
    found, result = timed(lambda: pinth.decimal_digit(start))
    return {"seconds": result["seconds"]} | window(start, str(found))
