"""Seeded texts of right digits at the edge of what can be read: few rows, narrow ones, counters
that only a space sets off, and prose that looks like a table. Some have two readings.
"""

import random

from layouts import FOOTINGS, HEADINGS, NUMBERED, PLACING, PLAIN, Sample, rows
from oracles import text, window

ABOVE = [
    *HEADINGS, "1\n\n", "Chapter 3\n\n", "3. Results\n\n", "1. Intro\n2. Method\n", "Digits: 200\n",
    "200 digits\n", "Table 1\n", "12/25\n", "Python 3.11.7\n", "<pre>\n", "```\n", "n = 500\n",
    "Run 7:\n", "Base 10:\n", "Output:\n", "[output]\n", "position digits\n",
    "pi = 3.14159\nIn full:\n", "Step 1: init\nStep 2: sum\nStep 3: print\n", "10 20 30\nabc\n",
    "t=0.1\nt=0.2\nt=0.3\n", "a b c\n", "2024-01-01 start\n2024-01-02 stop\n",
    "50 digits per line\n", "(1) first note\n(2) second note\n", "term 1 done\nterm 2 done\n",
    "A\n", "=====\n", "PI\n==\n",
]  # fmt: skip
BELOW = [
    *FOOTINGS, "END\n", "Done.\n", "OK\n", "```\n", "$\n", "\npi2k10.txt\n", "\nNotes\n12/25\n",
    "Copyright 1999-2024\n", "\n(200 digits)\n", "... and so on\n", "etc.\n", "</pre>\n", "n=200\n",
    "12 ms\n", "0.003 sec\n", "\nSource: OEIS A000796\n", "Process finished with exit code 0\n",
    "\n[1] Tables, 1999\n[2] Series, 2001\n", "\nStep 1: ok\nStep 2: ok\n", "e = 2.718281828\n",
    "Digits: 200\n", "Line 5: end\n", "Time: 12:00:05\n", "error: 1e-50\n",
    "\n1. First note here\n2. Second note here\n",
]  # fmt: skip
FORMS = [
    *PLAIN * 3, *PLACING, *NUMBERED, "{digits} ({last})", "{first:05}  {digits}",
    "{before:5} {digits}", "{number:02}: {digits}", "{digits} | {last}", "{digits};{last}",
    "{digits} // {last}", "{digits} <{last}>", "{first}..{last} {digits}", "{first}:{digits}",
    "{digits}:{last}", "Pos {first}: {digits}", "{first};{digits}", "{first},{digits}",
    "{number},{digits}", "{digits} {last}", "{last}: {digits}", "{last:>6,} | {digits}",
    "{digits} : {before}", "{number}: {digits} [{last}]", "{first}\t{digits}\t{last}",
    "{digits} # x", "| {digits} |", "{digits}<br>", "{number} {digits}", "{digits}\t{number}",
    "{digits} ({number})",
]  # fmt: skip


def sample(seed):
    rng = random.Random(seed)
    base = rng.choice([10] * 5 + [16, 16, 2])
    group = rng.choice([1, 1, 2, 3, 4, 5, 5, 8, 10, 10, 16, 25, 64])
    between = rng.choice([" ", " ", " ", ",", ", ", "\t", "  ", ""])
    width = rng.choice([group * rng.randint(1, max(1, 70 // group)), group, rng.randint(5, 80)])
    count = width * rng.choice([1, 2, 2, 3, 3, 4, 5, 6, 9, 20, 45])
    count = min(max(count - rng.choice([0, rng.randrange(width)]), 12 if base > 2 else 40), 1500)
    form = rng.choice(FORMS)
    placed = any(name in form for name in ("first", "last", "before"))
    start = rng.choice([1, 1, 1, 101, 238, 451]) if placed else 1
    digits = window(start, count, base)
    lines = rows(rng, rng.choice([digits, digits.upper()]), form, start, width, group, between)
    if each := rng.choice([0, 0, 0, 0, 2, 5]):
        lines = [line + "\n" * (at % each == each - 1) for at, line in enumerate(lines)]
    top, wholes = rng.choice([""] * 9 + ABOVE), ["", "", "{}.\n", "{}\n", "pi = {}.\n\n"]
    if start == 1:
        wholes += ["{}.", "pi = {}.", "{}"] * form.startswith("{digits}")
        top += rng.choice(wholes).format(text(0, base)[:-1])
    return Sample(top + "".join(lines) + rng.choice([""] * 12 + BELOW), [(base, start, count)])
