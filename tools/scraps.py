"""Seeded texts of right digits, above or below a few lines from the documents of the installed
packages. They differ between environments, so the tests do not use them.
"""

import random
import re
from functools import cache
from importlib.metadata import distributions

from layouts import Sample, rows  # type: ignore[import-not-found]
from oracles import window  # type: ignore[import-not-found]


@cache
def _lines() -> list[str]:
    files = sorted(str(file.locate()) for each in distributions() for file in each.files or [])
    lines = []
    for name in filter(re.compile(r"(METADATA|LICENSE[^/]*)$").search, files):
        with open(name, encoding="utf-8", errors="replace") as file:
            lines += file.readlines()
    return lines


def sample(seed: int) -> Sample:
    rng = random.Random(seed)
    at = rng.randrange(len(_lines()))
    prose = "".join(_lines()[at : at + rng.randint(1, 6)]).rstrip("\n") + "\n"
    form = rng.choice(["{digits}", "{digits}", "{digits} : {last}", "{first}: {digits}"])
    whole = rng.choice(["3.\n", "3." * form.startswith("{digits}"), ""])
    digits = whole + "".join(rows(rng, window(1, 150), form, 1, 50, rng.choice([10, 50])))
    return Sample("\n".join(rng.sample([prose, digits], 2)), [(10, 1, 150)])
