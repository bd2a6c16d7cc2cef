"""The far side of remote.py: what runs in an executor's worker."""

from __future__ import annotations

import os
import pickle
import threading
from collections import deque

from pinth._core import Flag, Stopped
from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed
from pinth.support.floats import plain_floats

_WATCH_EVERY = 0.1  # seconds

_running: dict[Flag, str] = {}  # each task under way in this process, with its run
_given_up: deque[str] = deque(maxlen=64)  # a queued task may start before its cancellation arrives


@plain_floats
def run_task(run: str, packed: bytes, lo: int, hi: int, token: str | None = None) -> Fixed | None:
    """The task's sum; or None if its run was given up, as it is once the file `token` is gone."""
    stage: Stage = pickle.loads(packed)
    _running[stop := Flag()] = run
    ended = threading.Event()

    def watch(path: str) -> None:
        while os.path.exists(path):
            if ended.wait(_WATCH_EVERY):
                return
        stop.set()

    try:
        if run in _given_up or (token and not os.path.exists(token)):
            return None
        if token:
            threading.Thread(target=watch, args=(token,), name="pinth").start()
        return stage.run(lo, hi, stop)
    except Stopped:
        return None
    finally:
        ended.set()
        del _running[stop]


def stop_tasks(run: str) -> None:
    _given_up.append(run)
    for stop, owner in _running.copy().items():
        if owner == run:
            stop.set()
