"""Seeded texts of right digits, above or below the kinds of prose that are full of figures."""

import random
import re

from layouts import Sample, rows
from oracles import window

# Each letter in braces is drawn anew: a year, a version, a small number, a name or a word.
PARAGRAPHS = [
    ["Copyright {y}-{y} {N}", "    {y} {N}", "    {y}-{y}, {N} <{w}@example.org>", "    {y}, {N}"],
    ["(c) {y} {N}", "(c) {y}, {N}. Free to copy.", "(c) {y}-{y} {N}"],
    ['Needs: {w}>={v}; group == "{w}"', 'Needs: {w}~={v}.{n}; group == "{w}"', "Needs: {w}<{n}"],
    ["* Release {v} came out on May {n}, {y}", "* Release {v} came out on June {n}, {y}"],
    ["Terms", "{n}. Use of the tables.", "{v}. Notices", "They hold for {n} years from {y}."],
    ["[section{n}]", "{w}{n} = on", "# lib{w}{n}", "- {w}{n}"],
    ["It was built with lib{w}{n}.", "The run was made in {y}."],
    ["Of the {n} runs in {y}, the last took", "{n} hours on {n} cores, and {v} GB of disk."],
    ["| run | time | memory |", "|---|---|---|", "| {w} | {v} s | {n} MiB |"],
    ["Traceback:", '  File "{w}.py", line {n}, in {w}', "Error {n}: no room in /{w}/{n}"],
    ["{y}-03-14 {w} started", "{y}-03-15 {w} ended with code {n}"],
]
WORDS = ["sums", "tools", "digits", "print", "series", "xml"]
NAMES = ["The Authors", "Example Ltd.", "Example University", "the contributors"]


def sample(seed):
    rng = random.Random(seed)
    draws = {
        "y": lambda: rng.randint(1949, 2025),
        "v": lambda: f"{rng.choice([0, 1, 2, 4, 12])}.{rng.randrange(40)}",
        "n": lambda: rng.randint(1, 64),
        "N": lambda: rng.choice(NAMES),
        "w": lambda: rng.choice(WORDS),
    }
    first, *others = rng.choice(PARAGRAPHS)
    lines = [first, *rng.choices(others, k=rng.randint(0, 4))]
    prose = re.sub(r"\{(\w)\}", lambda field: str(draws[field[1]]()), "\n".join(lines)) + "\n"
    form = rng.choice(["{digits}", "{digits}", "{digits} : {last}", "{first}: {digits}"])
    whole = rng.choice(["3.\n", "3." * form.startswith("{digits}"), ""])
    digits = whole + "".join(rows(rng, window(1, 150), form, 1, 50, rng.choice([10, 50])))
    return Sample(rng.choice(["\n", "\n", ""]).join(rng.sample([prose, digits], 2)), [(10, 1, 150)])
