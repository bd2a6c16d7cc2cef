"""What runs in an executor's worker process. remote.py is the caller's side."""

from __future__ import annotations

import os
import pickle
import threading
from collections import deque
from functools import partial

from pinth._core import Flag, Stopped
from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed
from pinth.support.floats import plain_floats
from pinth.support.threads import new_thread, on_a_large_stack, try_to_start

_WATCH_EVERY = 0.1  # seconds

_running: dict[Flag, str] = {}  # each task under way in this process, with its run
_given_up: deque[str] = deque(maxlen=64)  # a queued task may start before its cancellation arrives


@plain_floats
@on_a_large_stack
def run_task(
    run: str, packed: bytes, lo: int, hi: int, alive_file: str | None = None
) -> Fixed | None:
    """The task's sum, or None if its run was given up.

    A run counts as given up once `alive_file` is gone, or once `stop_tasks` has named it.
    """
    stage: Stage = pickle.loads(packed)
    _running[stop := Flag()] = run
    ended = threading.Event()

    def watch(path: str) -> None:
        while os.path.exists(path):
            if ended.wait(_WATCH_EVERY):
                return
        stop.set()

    try:
        if run in _given_up or (alive_file and not os.path.exists(alive_file)):
            return None
        if alive_file:
            try_to_start(new_thread(partial(watch, alive_file)))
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
