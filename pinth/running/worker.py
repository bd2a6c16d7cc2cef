"""The far side of remote.py: what runs in an executor's worker."""

from __future__ import annotations

import pickle
from collections import deque

from pinth._core import Flag, Stopped, release_memory, reserve_heap
from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed

# A reserve must hold all of a task's numbers: else its holes would add to those mapped apart, and
# pass the budget. It must also fit a thread's heap of 64 MiB.
_MOST_RESERVE = 48 << 20

_running: dict[Flag, str] = {}  # each task under way in this process, with its run
_given_up: deque[str] = deque(maxlen=64)  # a queued task may start before its cancellation arrives


def run_task(run: str, packed: bytes, lo: int, hi: int) -> Fixed | None:
    """The task's sum, or None if its run was given up."""
    stage: Stage = pickle.loads(packed)
    reserve = reserve_heap(stage.churn) if 0 < stage.churn <= _MOST_RESERVE else None
    _running[stop := Flag()] = run
    try:
        return None if run in _given_up else stage.run(lo, hi, stop)
    except Stopped:
        return None
    finally:
        del _running[stop]
        if reserve:
            del reserve
            release_memory()


def stop_tasks(run: str) -> None:
    _given_up.append(run)
    for stop, owner in _running.copy().items():
        if owner == run:
            stop.set()
