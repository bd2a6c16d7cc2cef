"""Runs each method at each position, unless it would take too long there."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from math import log
from statistics import median
from typing import Any, TypeAlias

from pinth.comparing.comparison import Comparison
from pinth.planning import advice, memory, planner
from pinth.planning.request import METHODS, DigitOptions, Integer, Request, Unpack, make_request
from pinth.solving.answer import compute
from pinth.support.arguments import duration, integer, one_of, shown
from pinth.support.digit_text import digits_in
from pinth.support.wording import time_text

Method: TypeAlias = str | Callable[[int], object]

_SUPPOSED_GROWTH = 2.0  # the exponent of a caller's function, until its own times tell
_MEASURABLE = 0.001  # seconds


class _Skipped(Exception):
    """Its argument says why."""


def _too_long(seconds: float) -> _Skipped:
    return _Skipped(f"a run would take about {time_text(seconds)}")


def _own_run(name: str, request: Request, limit: float) -> Callable[[], object]:
    """One of pinth's methods. Even "auto" computes each time, since kept digits take no time."""
    try:
        choice = planner.choose(request.changed(method=name))
    except (ValueError, MemoryError) as cause:
        raise _Skipped(str(cause).partition(". These can")[0]) from None
    if (seconds := advice.predicted(choice)) > limit:
        raise _too_long(seconds)
    budget = memory.budget(request) if name == "auto" else request.memory
    return lambda: compute(request.changed(method=choice.method, memory=budget)).digits


def _projected(earlier: list[dict[str, Any]], position: int) -> float:
    """The seconds that a caller's function may take, by its times at nearer positions."""
    points = [(max(row["position"], 1), row["seconds"]) for row in earlier if row["runs"]]
    if not points:
        return 0.0
    last_position, last_seconds = points[-1]
    growth = _SUPPOSED_GROWTH
    if len(points) > 1 and points[-2][0] < last_position:
        before, seconds_before = points[-2]
        growth = log(last_seconds / seconds_before) / log(last_position / before)
        # Real work grows at least as the position does. A little is added for safety.
        growth = min(max(growth, 1.0 if last_seconds > _MEASURABLE else 0.0) + 0.2, 4.0)
    return float(last_seconds * (position / last_position) ** growth)


def _callers_run(
    function: Callable[[int], object], position: int, earlier: list[dict[str, Any]], limit: float
) -> Callable[[], object]:
    if (seconds := _projected(earlier, position)) > limit:
        raise _too_long(seconds)

    def run() -> object:
        result = function(position)
        # A generator does its work only as it is read, and may never end.
        return list(islice(result, 10)) if isinstance(result, Iterator) else result

    return run


def _labelled(methods: object) -> dict[str, Method]:
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    if not isinstance(methods, Iterable):
        raise TypeError(f"methods must be a sequence of names and functions, not {shown(methods)}")
    pairs = methods.items() if isinstance(methods, Mapping) else ((None, each) for each in methods)
    labelled: dict[str, Method] = {}
    for given, method in pairs:
        if not callable(method):
            one_of("each of the methods", method, ("auto", *METHODS), ", or a function")
        own_name = getattr(method, "__name__", "function") if callable(method) else method
        name = own_name if given is None else str(given)
        label = name
        while label in labelled:
            label += "'"
        labelled[label] = method
    if not labelled:
        raise ValueError("methods must not be empty")
    return labelled


def _sorted_positions(positions: object) -> list[int]:
    if isinstance(positions, str | bytes):
        raise TypeError(f"positions must be an iterable of integers, not {shown(positions)}")
    listed = positions if isinstance(positions, Iterable) else [positions]
    found = sorted({integer("each position", position) for position in listed})
    if not found:
        raise ValueError("positions must not be empty")
    return found


def _new_row(label: str, position: int) -> dict[str, Any]:
    unknown = dict.fromkeys(["seconds", "digits", "agrees", "skipped"])
    return {"method": label, "position": position, **unknown, "runs": []}


def _time_in_turn(
    runs: Mapping[str, Callable[[], object]], rows: Mapping[str, Any], repeats: int, base: int
) -> None:
    """Methods take turns, so that a slow spell of the machine falls on all of them."""
    for _ in range(repeats):
        for label, run in runs.items():
            began = time.perf_counter()
            result = run()
            rows[label]["runs"].append(max(time.perf_counter() - began, 1e-9))
            rows[label].setdefault("given", set()).add(digits_in(result, base) or shown(result))


def _judge(rows: list[dict[str, Any]], own: list[str], request: Request) -> str:
    """Fill in the rows that ran at one position. Returns the certified digits there."""
    longest = max(len(digits) for row in rows for digits in row["given"])
    expected = own[0] if own else ""
    if len(expected) < longest:
        expected = compute(request.moved(request.start, max(longest, request.count))).digits
    for row in rows:
        given = row.pop("given")
        wrong = sorted(digits for digits in given if not expected.startswith(digits))
        row.update(seconds=median(row["runs"]), digits=(wrong or [*given])[0], agrees=not wrong)
    return expected


def compare(
    methods: Iterable[Method] | Mapping[str, Method],
    positions: Iterable[Integer],
    repeats: Integer = 3,
    base: Integer = 10,
    *,
    seconds: float = 10.0,
    **options: Unpack[DigitOptions],
) -> Comparison:
    """Time several methods at several positions, and check that their digits agree.

    Args:
        methods: names of pinth's methods, which give ten digits, and your own functions of a
            position, which give the digit there or several from there on. A dict also labels them.
        positions: where to run them.
        repeats: how often to run each, at each position.
        base: 2 to 36.
        seconds: a method is skipped where one run would take longer than this. For a function of
            yours, that is judged by its times at the nearer positions.
        options: those of `digits`, except `method` and `checkpoint`.

    Raises:
        TypeError, ValueError: an argument has the wrong type, or is out of range. An error in one
            of your functions passes through. Digits that differ only make the result false.

    >>> found = compare(["madhava", "bbp", lambda n: 9], [762, 768], repeats=1)
    >>> [row["agrees"] for row in found.rows]
    [True, True, None, None, True, False]
    """
    for name in ("method", "checkpoint"):
        if options.get(name) is not None:
            raise TypeError(f"compare runs each method afresh, so it takes no {name}=")
    labelled = _labelled(methods)
    settings = {"progress": False, **options, "base": base}
    requests = [make_request(at, 10, settings) for at in _sorted_positions(positions)]
    repeats = integer("repeats", repeats, 1)
    limit = duration("seconds", seconds)

    table: dict[str, list[dict[str, Any]]] = {label: [] for label in labelled}
    expected = {}
    for request in requests:
        runs = {}
        rows = {label: _new_row(label, request.start) for label in labelled}
        for label, method in labelled.items():
            try:
                if callable(method):
                    runs[label] = _callers_run(method, request.start, table[label], limit)
                else:
                    runs[label] = _own_run(method, request, limit)
            except _Skipped as cause:
                rows[label]["skipped"] = cause.args[0]
            table[label].append(rows[label])
        _time_in_turn(runs, rows, repeats, request.base)
        if runs:
            own = [min(rows[label]["given"]) for label in runs if not callable(labelled[label])]
            expected[request.start] = _judge([rows[label] for label in runs], own, request)
    listed = [row for rows_of_one in table.values() for row in rows_of_one]
    return Comparison(listed, expected, requests[0].base, requests[0].constant.name)
