"""Spoils one digit of each seeded text, and lists those that still pass or start a long run.

    python tools/fuzz_reader.py layouts|oddities FIRST LAST

Most faults are at the ends of the digits, where they are likeliest to hide. A text that has only
gained a digit, or lost one or two, can be right, and is not listed.
"""

import importlib
import random
import signal
import sys
from pathlib import Path

import pinth

sys.path += [str(Path(__file__).parents[1] / each) for each in ("tests", "tests/reading")]

from layouts import MARKS, faults  # type: ignore[import-not-found]


def late(*_: object) -> None:
    raise TimeoutError


def complaint(text: str, count: int, changed: bool) -> str | None:
    signal.alarm(3)
    try:
        verdict = pinth.verify(text, progress=False)
    except pinth.DigitFileError:
        return None
    except (TimeoutError, MemoryError):
        return "digits were taken for a far position"
    finally:
        signal.alarm(0)
    hidden = verdict.ok and (changed or verdict.count < count - 2)
    return f"passes, with {verdict.count} digits of {count}" if hidden else None


def main(generator: str, first: int, last: int) -> int:
    signal.signal(signal.SIGALRM, late)
    found = 0
    for seed in range(first, last):
        sample = importlib.import_module(generator).sample(seed)
        count = sum(size for _, _, size in sample.runs)
        for text, _, changed in faults(sample.marked, random.Random(seed), 2, len(MARKS)):
            if cause := complaint(text, count, changed):
                print(f"seed {seed}: {cause}: {text[:80]!r} ... {text[-80:]!r}", flush=True)
                found += 1
    return int(found > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
