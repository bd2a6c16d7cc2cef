"""Runs groups of cases, checks their digits against each other, and tabulates the times in Y."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from statistics import median
from typing import Any, NamedTuple

from pinth._core import kernels
from pinth.cli.bench import portable
from pinth.cli.bench.cases import GROUPS, OUTSIDE, Case
from pinth.support.wording import size_text, time_text

_TRIALS = "pinth.cli.bench.trials"
_YARDSTICK = Case("yardstick Y", "yardstick", {})


class Row(NamedTuple):
    group: str
    case: str
    seconds: float  # the median of the runs
    y: float  # that over the median of the yardstick, which is timed between the runs
    growth: int | None
    predicted: float | None
    digits: str  # "wrong", "agree" with another source, or "" if there is no other
    against: float | None = None  # how many times as long the other environment's pinth takes
    scaling: float | None = None  # how many times as fast as one core, on cores that it projects
    hindsight: float | None = None  # how many times as long as the best plain choice

    def __str__(self) -> str:
        growth = size_text(self.growth) if self.growth else ""
        predicted = time_text(self.predicted) if self.predicted else ""
        ratios = (
            f"{ratio:.2f}" if ratio else ""
            for ratio in (self.against, self.scaling, self.hindsight)
        )
        cells = time_text(self.seconds), f"{self.y:.3g}", growth, predicted, self.digits, *ratios
        return _line(self.case, *cells)


def _line(case: str, *cells: str) -> str:
    return (f"{case:<48}" + "".join(f"{cell:>10}" for cell in cells)).rstrip()


HEADING = _line("", "time", "in Y", "growth", "plan", "digits", "speed-up", "scaling", "hindsight")


def measure(case: Case, python: str | None = None) -> dict[str, Any]:
    """In a fresh process: of this Python, or of another, which must find its own pinth."""
    trial = case.trial
    arguments = case.arguments
    start = [python, "-I", portable.__file__] if python else [sys.executable, "-m", _TRIALS]
    command = [*start, trial, json.dumps(arguments)]
    environment = os.environ | ({"PINTH_KERNEL": case.kernel} if case.kernel else {})
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise RuntimeError(f"the trial {trial} {arguments} failed: {cause}")
    result: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return result


class Witnesses:
    """Every digit that a trial or the table of known digits has given, and who gave it."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._seen: dict[tuple[str, int, int], dict[str, str]] = {}
        for line in known:
            if fields := line.partition("#")[0].split():
                if len(fields) != 4:
                    raise ValueError(
                        f"a known window is 'constant base start digits', not {line!r}"
                    )
                self.add("known", fields[0], int(fields[1]), int(fields[2]), fields[3])

    def add(self, source: str, constant: str, base: int, start: int, digits: str) -> None:
        for position, digit in enumerate(digits, start):
            given = self._seen.setdefault((constant, base, position), {})
            if given.setdefault(source, digit) != digit:
                given[f"{source}, again"] = digit

    def verdict(self, constant: str, base: int, start: int, digits: str) -> str:
        given = [self._seen[constant, base, start + i] for i in range(len(digits))]
        if any(len(set(sources.values())) > 1 for sources in given):
            return "wrong"
        return "agree" if any(len(sources) > 1 for sources in given) else ""


def _able(group: str, note: Callable[[str], None], peer: str | None) -> Iterator[Case]:
    for case in GROUPS[group]:
        if case.trial == OUTSIDE:
            if peer:
                yield case._replace(arguments={**case.arguments, "command": peer})
        elif case.needs and not find_spec(case.needs):
            note(f"{case.label}: left out, since {case.needs} is not installed")
        elif case.kernel and not kernels().get(case.kernel):
            note(f"{case.label}: left out, since this CPU does not run that kernel")
        else:
            yield case


class _Timings:
    """The runs of one group so far. `against` is another environment's Python, or None."""

    def __init__(self, group: str, witnesses: Witnesses, against: str | None) -> None:
        self._group = group
        self._witnesses = witnesses
        self._against = against
        self._runs: dict[str, list[dict[str, Any]]] = {}
        self._waited = float("inf")  # seconds since the last yardstick

    def run(self, case: Case) -> float:
        """Time the case once more, and return its seconds. The other pinth runs just after ours."""
        if self._waited > 10:  # between short cases one yardstick will do
            self._runs.setdefault(_YARDSTICK.label, []).append(measure(_YARDSTICK))
            self._waited = 0
        result = measure(case)
        self._runs.setdefault(case.label, []).append(result)
        self._waited += result["seconds"] + 1
        if "window" in result:
            self._witnesses.add(case.label, *result["window"])
        if self._against and case.compared:
            other = measure(case, self._against)
            self._witnesses.add(f"{case.label}, by {self._against}", *other["window"])
            result["against"] = other["seconds"] / result["seconds"]
        return float(result["seconds"])

    def _seconds_of(self, label: str) -> float:
        return float(median(result["seconds"] for result in self._runs[label]))

    def row(self, case: Case) -> Row:
        results = self._runs[case.label]
        seconds = self._seconds_of(case.label)
        last = results[-1]
        plain = [self._seconds_of(label) for label in case.hindsight if label in self._runs]
        return Row(
            self._group,
            case.label,
            seconds,
            y=seconds / self._seconds_of(_YARDSTICK.label),
            growth=max(result["growth"] for result in results) if "growth" in last else None,
            predicted=last.get("predicted"),
            digits=self._witnesses.verdict(*last["window"]) if "window" in last else "",
            against=median(result["against"] for result in results) if "against" in last else None,
            scaling=last.get("scaling"),
            hindsight=seconds / min(plain) if plain else None,
        )


def run_group(
    group: str,
    repeats: int,
    witnesses: Witnesses,
    note: Callable[[str], None],
    show: Callable[[Row], None],
    against: str | None = None,
    peer: str | None = None,
) -> list[Row]:
    """Cases take turns, so that a slow spell of the machine falls on all of them.

    Each earlier round is noted as it goes. In the last, each row is shown as soon as it is known.
    `peer` is a command for the trial "outside".
    """
    cases = list(_able(group, note, peer))
    timings = _Timings(group, witnesses, against)
    for turn in range(1, repeats):
        for case in cases:
            if not case.once:
                note(f"round {turn} of {repeats}: {case.label}, {time_text(timings.run(case))}")
    for case in cases:
        timings.run(case)
        show(timings.row(case))
    if not cases:
        return []
    show(timings.row(_YARDSTICK))
    return [timings.row(case) for case in (_YARDSTICK, *cases)]
