"""Compares this reader with another environment's, on the seeded layouts of the tests.

    python tools/compare_readers.py OTHER/bin/python [COUNT]

Each text is tried as it is, and with one digit changed. It fails if this reader passes a changed
one, does not pass a right one, or misses a verdict that the other has. Texts at the edge of what
can be read, with prose full of figures and with scraps of real documents are tallied too, and those
that only the other reads are listed. Then it times the two.
"""

import json
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path
from statistics import median
from typing import Any

sys.path += [str(Path(__file__).parents[1] / each) for each in ("tests", "tests/reading")]

import layouts  # type: ignore[import-not-found]
import oddities  # type: ignore[import-not-found]
import prose  # type: ignore[import-not-found]
import scraps

JUDGE = """
import json, signal, sys, pinth
def late(*_):
    raise TimeoutError
def verdict(text):
    signal.alarm(3)  # it has taken digits for a far position
    try:
        found = pinth.verify(text, progress=False)
    except (ValueError, MemoryError, TimeoutError) as error:
        return repr(error)
    return found.ok, found.first_wrong, [(r.base, r.start, r.count) for r in found.runs or [found]]
signal.signal(signal.SIGALRM, late)
json.dump(list(map(verdict, json.load(sys.stdin))), sys.stdout)
"""


TIME = """
import io, json, os, time, pinth
from pinth.reading import reader
def read_file(file):
    if not hasattr(pinth.Verification, "complete"):
        return reader.read_file(file)
    from pinth.checking.account import Account
    return reader.read_file(file, Account(reader.Hints()), reader.Hints())
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # shared cores differ in speed
digits = pinth.digits(1, 10**4)
def laid_out(form):
    rows = (" ".join(digits[at + i : at + i + 10] for i in range(0, 50, 10))
            for at in range(50, 5050, 50))
    rows = [digits[:50], *list(rows) * 2000]
    return "3.\\n" + "".join(form.format(row, 50 * at) for at, row in enumerate(rows, 1))
def read(text):
    return lambda data=text.encode(): read_file(io.BytesIO(data))
def verify(form):
    text = "".join(form.format(n, digits[: 4 + n % 30]) for n in range(10**5))
    return lambda: pinth.verify(text)
jobs = {
    "read 10^7 digits on one line": read("3." + digits * 1000),
    "read 10^7 digits in plain rows": read(laid_out("{}\\n").replace(" ", "")),
    "read 10^7 digits in groups": read(laid_out("{}\\n")),
    "read 10^7 digits with counters": read(laid_out("{} : {}\\n")),
    "verify 10^5 short values": verify("3.{1}\\n"),
}
pinth.verify("3.14159")
seconds = {}
for name, job in jobs.items():
    began = time.perf_counter()
    job()
    seconds[name] = time.perf_counter() - began
print(json.dumps(seconds))
"""


def run(python: str, code: str, given: str = "") -> Any:
    return json.loads(subprocess.check_output([python, "-I", "-c", code], input=given, text=True))


def speeds(other: str) -> None:
    turns = [(run(other, TIME), run(sys.executable, TIME)) for _ in range(9)]
    for name in turns[0][0]:
        old, new = (median(turn[side][name] for turn in turns) for side in (0, 1))
        least, *_, most = ratios = sorted(theirs[name] / ours[name] for theirs, ours in turns)
        spread = f"{median(ratios):.2f} times as fast ({least:.2f} to {most:.2f})"
        print(f"{name}: {new:.3g} s for {old:.3g} s, {spread}")


def tally_right(other: str, generator: Any, count: int) -> None:
    samples = list(map(generator.sample, range(count)))
    texts = json.dumps([sample.text for sample in samples])
    rights = [[True, None, list(map(list, sample.runs))] for sample in samples]
    theirs, ours = (
        {seed for seed, found in enumerate(run(python, JUDGE, texts)) if found == rights[seed]}
        for python in (other, sys.executable)
    )
    print(f"{generator.__name__}: {len(ours)} of {count} right, and {len(theirs)} for the other")
    print("only the other reads the seeds", *sorted(theirs - ours))


def main(other: str, count: int = 4400) -> int:
    cases = []
    for seed in range(count):
        sample = layouts.sample(seed)
        changed, index, _ = next(layouts.faults(sample.marked, random.Random(seed), 1))
        places = [at for _, start, count in sample.runs for at in range(start, start + count)]
        runs = list(map(list, sample.runs))
        cases += [
            (seed, sample.text, [True, None, runs]),
            (seed, changed, [False, places[index], runs]),
        ]
    texts = json.dumps([text for _, text, _ in cases])
    theirs, ours = (run(python, JUDGE, texts) for python in (other, sys.executable))
    tally: Counter[str] = Counter()
    for (seed, _, right), old, new in zip(cases, theirs, ours, strict=True):
        outcome = "refused" if isinstance(new, str) else "misjudged" if new[0] else "not ok"
        outcome = "right" if new == right else "lost" if old == right or right[0] else outcome
        tally[f"{outcome}, where the other is {'right' if old == right else 'not'}"] += 1
        if outcome in ("lost", "misjudged"):
            print(f"seed {seed}: {new} for {right}, where the other has {old}")
    print(*(f"{number:>6} {outcome}" for outcome, number in sorted(tally.items())), sep="\n")
    for generator in (oddities, prose, scraps):
        tally_right(other, generator, count)
    speeds(other)
    return any(outcome.startswith(("lost", "misjudged")) for outcome in tally)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
