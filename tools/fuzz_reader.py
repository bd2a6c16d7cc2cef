"""Spoils one digit of each seeded text, and lists those that pass whole or start a long run.

    python tools/fuzz_reader.py layouts|oddities FIRST LAST

Faults hide best at the ends of the digits and of their rows, and as marks that layouts have too, so
most are of those kinds. A text that has only gained or lost a digit or two can be right, and is not
listed. Nor is one whose verdict names figures that were not checked.
"""

import importlib
import random
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

import pinth

sys.path += [str(Path(__file__).parents[1] / each) for each in ("tests", "tests/reading")]

from layouts import another, digit_places, unmarked  # type: ignore[import-not-found]


def faults(marked: str, rng: random.Random) -> Iterator[tuple[int, str, bool]]:
    """Each is an index, the text with a fault there, and whether that is a changed digit."""
    places = digit_places(marked)
    edges = [at for at in places if "\n" in marked[max(at - 12, 0) : at + 12]] or places
    for region in (places, places[:60], places[:6], places[-60:], places[-9:], edges):
        at = rng.choice(region)
        digit = marked[at]
        other = another(digit, rng)
        for fault in (rng.choice([other, "", 2 * digit, *"xOlS?-"]), rng.choice(".:")):
            yield at, unmarked(marked[:at] + fault + marked[at + 1 :]), fault == other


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
    hidden = verdict.ok and verdict.complete and (changed or abs(verdict.count - count) > 2)
    return f"passes, with {verdict.count} digits of {count}" if hidden else None


def main(generator: str, first: int, last: int) -> int:
    signal.signal(signal.SIGALRM, late)
    found = 0
    for seed in range(first, last):
        sample = importlib.import_module(generator).sample(seed)
        count = sum(size for _, _, size in sample.runs)
        for at, text, changed in faults(sample.marked, random.Random(seed)):
            if cause := complaint(text, count, changed):
                at = len(unmarked(sample.marked[:at]))
                print(f"seed {seed}: {cause}: {text[max(at - 90, 0) : at + 70]!r}", flush=True)
                found += 1
    return int(found > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
