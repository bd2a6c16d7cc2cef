"""The line of chunks at the exact state. kernels/tree/ has the state itself, and the pass."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pinth._core import Flag, Node, Turn, Workspace, block_node, state_at_middle, state_at_start
from pinth.costs import table
from pinth.numbers.fixed import Fixed


class Carrier:
    """Holds the exact state, and gives each chunk its turn at it.

    Threads build their nodes side by side, take turns in order, and then follow each other down
    the state. Where no earlier chunk is under way, as after a resume or on a cluster, the carrier
    catches up by blocks: up or down, from where it is or from either end. So the order of chunks
    affects only the time.
    """

    def __init__(self, N: int, bits: int, job: bytes | None = None) -> None:
        self.N, self.bits, self.job = N, bits, job or os.urandom(12)
        self.last: Turn | None = None
        self._claims: list[int] = []
        self._claimed = threading.Condition()
        self._line = threading.Lock()

    def __reduce__(self) -> tuple[Callable[..., Carrier], tuple[int, int, bytes]]:
        """The state never travels. Each remote worker keeps its own, and anew for each job."""
        return _carrier_of_this_thread, (self.N, self.bits, self.job)

    @property
    def at(self) -> int | None:
        """Where the turns given so far leave the state. One that failed has left half of one."""
        last = self.last
        return last.k if last and not last.failed else None

    @contextmanager
    def claim(self, lo: int) -> Iterator[None]:
        """Make later chunks wait until this one has its turn."""
        with self._claimed:
            self._claims.append(lo)
        try:
            yield
        finally:
            self._release(lo)

    def _release(self, lo: int) -> None:
        with self._claimed:
            if lo in self._claims:
                self._claims.remove(lo)
            self._claimed.notify_all()

    def runs_down(self, lo: int, hi: int) -> bool:
        """Whether a range is best summed from its upper end."""
        return self._way_to(hi)[0] < self._way_to(lo)[0]

    def _way_to(self, k: int) -> tuple[float, int]:
        """The nearest place where the state is known, after its distance from k in steps."""
        at, end = self.at or 0, self.N // 2
        return min((abs(k - at), at), (k, 0), (end - k + table.SEEDING * end, end))

    def share(
        self, space: Workspace, node: Node, lo: int, hi: int, stride: int, stop: Flag
    ) -> Fixed:
        """The share of a chunk. Blocks to catch up with have `stride` steps."""
        with self._claimed:
            self._claimed.wait_for(lambda: min(self._claims, default=lo) >= lo)
        turn = None
        try:
            with self._line:
                start, end = (hi, lo) if self.runs_down(lo, hi) else (lo, hi)
                turn = self.catch_up(space, start, stride, stop).follower(end)
                self.last = turn if end < self.N // 2 else None
            self._release(lo)
            return Fixed(*turn.cross(node, stop))
        finally:
            if turn:
                turn.give_up()

    def catch_up(self, space: Workspace, k: int, stride: int, stop: Flag) -> Turn:
        """The turn that leaves the state at k. The carrier holds none meanwhile."""
        origin, turn, self.last = self._way_to(k)[1], self.last, None
        if not turn or turn.failed or turn.k != origin:
            if turn:
                turn.wait()
            del turn  # the old state's memory is free before the new one is made
            turn = self._fresh(space, k, stride, stop)
        while turn.k != k:
            lo, hi = sorted((turn.k, turn.k + max(min(k - turn.k, stride), -stride)))
            turn = turn.follower(hi if turn.k == lo else lo)
            turn.cross(block_node(space, self.N, lo, hi, stop), stop)
        return turn

    def _fresh(self, space: Workspace, k: int, stride: int, stop: Flag) -> Turn:
        if not self._way_to(k)[1]:
            return state_at_start(self.N, self.bits)
        # A block has at least half as many bits for each step as N has.
        return state_at_middle(space, self.N, self.bits, stride * self.N.bit_length() // 128, stop)


_local = threading.local()


def _carrier_of_this_thread(N: int, bits: int, job: bytes) -> Carrier:
    carrier: Carrier | None = getattr(_local, "carrier", None)
    if carrier is None or carrier.job != job:
        carrier = _local.carrier = Carrier(N, bits, job)
    return carrier


def drop_kept_states() -> None:
    """Free what this process keeps between remote tasks. A task under way holds on to its own."""
    global _local
    _local = threading.local()
