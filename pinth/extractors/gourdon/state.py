"""Keeps the exact state between chunks. kernels/theorem2/ has the state itself, and the pass."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pinth._core import Flag, Node, State, Workspace, block_node
from pinth.costs import table
from pinth.numbers.fixed import Fixed

_LOOK_EVERY = 0.05  # seconds between looks at the stop flag, while a task waits


class StateKeeper:
    """Gives one task at a time the memory of a team, and holds the exact state for the next.

    Where the state is not at a chunk's end, as after a resume or on a cluster, the keeper catches
    up by blocks: up or down, from where it is or from either end. So the order of chunks affects
    only the time.
    """

    def __init__(self, N: int, bits: int, job_id: bytes | None = None) -> None:
        self.N = N
        self.bits = bits
        self.job_id = job_id or os.urandom(12)
        self.state: State | None = None
        self.lock = threading.Lock()

    def __reduce__(self) -> tuple[Callable[..., StateKeeper], tuple[int, int, bytes]]:
        """The state never travels. Each remote process keeps its own, and anew for each job."""
        return _keeper_of_this_process, (self.N, self.bits, self.job_id)

    @property
    def at(self) -> int | None:
        """The step at which the state is, or None if there is none yet."""
        return self.state.k if self.state else None

    @contextmanager
    def claimed(self, stop: Flag) -> Iterator[None]:
        """Wait until no other task uses the state, and keep others out during the block."""
        while not self.lock.acquire(timeout=_LOOK_EVERY):
            stop.check()
        try:
            yield
        finally:
            self.lock.release()

    def runs_down(self, lo: int, hi: int) -> bool:
        """Whether a range is best summed from its upper end."""
        return way_to(hi, self.at, self.N)[0] < way_to(lo, self.at, self.N)[0]

    def share(
        self, space: Workspace, build: Callable[[], Node], lo: int, hi: int, stride: int, stop: Flag
    ) -> Fixed:
        """The share of a chunk, whose node is built once the state is there."""
        state = self.catch_up(space, hi if self.runs_down(lo, hi) else lo, stride, stop)
        node = build()
        return Fixed(*map(sum, zip(state.cross(node, stop), node.known, strict=True)))

    def catch_up(self, space: Workspace, k: int, stride: int, stop: Flag) -> State:
        """The state at k, by blocks of `stride` steps."""
        at = way_to(k, self.at, self.N)[1]
        if not self.state or self.at != at:
            self.state = None  # its memory is free before the new one is made
            self.state = State(self.N, self.bits)
            if at:  # a block has at least half as many bits for each step as N has
                self.state.to_middle(space, stride * self.N.bit_length() // 128, stop)
        while at != k:
            before = at
            at = at + max(min(k - at, stride), -stride)
            self.state.cross(
                block_node(space, self.N, min(before, at), max(before, at), stop), stop
            )
        return self.state


def way_to(k: int, at: int | None, N: int) -> tuple[float, int]:
    """The steps to k from the nearest place where the state is known, and that place.

    The state is known where it is `at`, at 0, and at N / 2, where it takes a while to make.
    """
    at = at or 0
    end = N // 2
    return min((abs(k - at), at), (k, 0), (end - k + table.SEEDING * end, end))


_kept: list[StateKeeper] = []  # the keeper of the latest job that came from another process
_arriving = threading.Lock()
_working = threading.Lock()


def _keeper_of_this_process(N: int, bits: int, job_id: bytes) -> StateKeeper:
    with _arriving:
        if not _kept or _kept[0].job_id != job_id:
            _kept[:] = [StateKeeper(N, bits, job_id)]
            _kept[0].lock = _working  # the tasks of other jobs need the same memory
        return _kept[0]


def drop_kept_states() -> None:
    """Free what this process keeps between remote tasks. A task under way holds on to its own."""
    with _arriving:
        _kept.clear()
