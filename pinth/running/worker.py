"""The far side of remote.py: what runs in an executor's worker."""

from __future__ import annotations

import pickle
from collections import deque

from pinth._core import Flag, Stopped
from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed

_running: dict[Flag, str] = {}  # each task under way in this process, with its run
_given_up: deque[str] = deque(maxlen=64)  # a queued task may start before its cancellation arrives


def run_task(run: str, packed: bytes, lo: int, hi: int) -> Fixed | None:
    """The task's sum, or None if its run was given up."""
    stage: Stage = pickle.loads(packed)
    _running[stop := Flag()] = run
    try:
        return None if run in _given_up else stage.run(lo, hi, stop)
    except Stopped:
        return None
    finally:
        del _running[stop]


def stop_tasks(run: str) -> None:
    _given_up.append(run)
    for stop, owner in _running.copy().items():
        if owner == run:
            stop.set()
