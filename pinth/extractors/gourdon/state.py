"""The two ways to the state (C, S) at the start of a chunk, and from there to the chunk's share."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import gmpy2
from gmpy2 import mpz

from pinth._core import Flag
from pinth.extractors.gourdon.nodes import Node, block
from pinth.numbers.bigint import central_binomial
from pinth.numbers.fixed import Fixed

# The state at N / 2 takes as long to make as catching up over this part of the way there.
_SEEDING = 0.07


def _rounded(x: mpz, shift: int) -> mpz:
    return ((x >> shift - 1) + 1) >> 1


def _fraction(x: mpz, Q: mpz, bits: int) -> int:
    return int((x % Q << bits) // Q)


class State(NamedTuple):
    """Replaced whole, so that an interrupt never leaves a worker with half of one."""

    at: int
    C: mpz
    S: mpz


_START = State(0, mpz(1), mpz(0))


def _middle(N: int, stop: Flag) -> State:
    """N is even, and the binomials after the middle one mirror those before it."""
    C = central_binomial(N, stop)
    return State(N // 2, C, ((mpz(1) << N) - C) >> 1)


class Carrier:
    """Holds the exact state, and hands it from each chunk to the next.

    Threads build their nodes side by side, and take turns here. Where no earlier chunk is under
    way, as after a resume or on a cluster, the carrier catches up by blocks: up or down, from
    where it is or from either end. So the order of chunks affects only the time.
    """

    def __init__(self, N: int, job: bytes | None = None) -> None:
        self.N, self.job = N, job or os.urandom(12)
        self.state = _START
        self._claims: list[int] = []
        self._claimed = threading.Condition()
        self._turn = threading.Lock()

    def __reduce__(self) -> tuple[Callable[[int, bytes], Carrier], tuple[int, bytes]]:
        """The state never travels. Each remote worker keeps its own, and anew for each job."""
        return _carrier_of_this_thread, (self.N, self.job)

    @contextmanager
    def claim(self, lo: int) -> Iterator[None]:
        """Make later chunks wait until this one has had its turn."""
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
        return min(self._ways_to(hi)) < min(self._ways_to(lo))

    def _ways_to(self, k: int) -> list[tuple[float, int]]:
        """Each place where the state is known, after its distance from k in steps."""
        at, end = self.state.at, self.N // 2
        return [(abs(k - at), at), (k, 0), (end - k + _SEEDING * end, end)]

    def share(self, lo: int, hi: int, node: Node, stride: int, bits: int, stop: Flag) -> Fixed:
        """The share of a chunk. Empties `node`. Blocks to catch up with have `stride` steps."""
        A, B, T, Q, U, V = node
        node.clear()
        # C V / B is an integer. With these bits it comes out exact, or within Q 2**-(bits + 3).
        point = V.bit_length() + 2 - max(Q.bit_length() - bits - 3, 0)
        with self._claimed:
            self._claimed.wait_for(lambda: min(self._claims, default=lo) >= lo)
        with self._turn:
            self._catch_up(hi if self.runs_down(lo, hi) else lo, stride, stop)
            S, E, point = self._cross(lo, hi, A, B, T, point, stop)
            if self.state.at == self.N // 2:
                self.state = _START
        self._release(lo)
        del A, B, T
        E = _rounded(E * V, point)
        del V
        stop.check()
        E += S * U
        del S, U
        stop.check()
        return Fixed(_fraction(E, Q, bits), 2)

    def _catch_up(self, k: int, stride: int, stop: Flag) -> None:
        origin = min(self._ways_to(k))[1]
        if origin != self.state.at:
            self.state = _START  # the old one's memory is free before the new one is made
            if origin:
                self.state = _middle(self.N, stop)
        while (at := self.state.at) != k:
            lo, hi = sorted((at, at + max(min(k - at, stride), -stride)))
            self._cross(lo, hi, *block(self.N, lo, hi, stop), 0, stop)

    def _cross(
        self, lo: int, hi: int, A: mpz, B: mpz, T: mpz, point: int, stop: Flag
    ) -> tuple[mpz, mpz, int]:
        """Move the state from one end of a block to the other.

        Returns S at lo; and E, which is C / B at lo and C / A at hi, with the number of its bits
        after the point, at least `point`. E is short by under a unit, so E A, E B and E T are
        within 1/4 of the integers wanted.
        """
        up = self.state.at == lo
        near, far = (B, A) if up else (A, B)
        point = max(point, far.bit_length() + 2, T.bit_length() + 2)
        stop.check()
        E = (self.state.C << point) // near
        stop.check()
        C = _rounded(E * far, point)
        stop.check()
        S = self.state.S
        if up:
            self.state = State(hi, C, S + _rounded(E * T, point))
        else:
            S = S - _rounded(E * T, point)
            self.state = State(lo, C, S)
        return S, E, point


_local = threading.local()


def _carrier_of_this_thread(N: int, job: bytes) -> Carrier:
    carrier: Carrier | None = getattr(_local, "carrier", None)
    if carrier is None or carrier.job != job:
        carrier = _local.carrier = Carrier(N, job)
    return carrier


def _part_in(x: mpz, Q: mpz) -> tuple[mpz, mpz]:
    """x as a product: of primes that divide Q, and of others."""
    part, common = mpz(1), gmpy2.gcd(x, Q)
    while common > 1:
        part, x = part * common, x // common
        common = gmpy2.gcd(x, common * common)
    return part, x


def replayed_share(
    N: int, lo: int, node: Node, stride: int, small_primes: bool, bits: int, stop: Flag
) -> Fixed:
    """The share of a chunk, from the earlier blocks modulo its Q. Empties `node`.

    The state is C = G a / b and S = t / b, where b is prime to Q. Easy primes exceed lo, so no
    earlier B has one, and G stays 1. Otherwise (`small_primes`) Q's primes are taken out of each
    block, and G holds them exactly.
    """
    _, B, _, Q, U, V = node
    node.clear()
    # This chunk's own B may share primes with Q. To divide by them, work modulo Q times them.
    own, B = _part_in(B, Q)
    R = Q * own
    G, a, b, t = mpz(1), mpz(1), mpz(1), mpz(0)
    for at in range(0, lo, stride):
        A1, B1, T1 = block(N, at, min(at + stride, lo), stop)
        if small_primes:
            (gained, A1), (lost, B1) = _part_in(A1, Q), _part_in(B1, Q)
            G, T1 = G * gained // lost, G * T1 // lost
        stop.check()
        t = (t * B1 + a * T1) % R
        stop.check()
        a = a * A1 % R
        stop.check()
        b = b * B1 % R
        del A1, B1, T1
    top = (t * U % Q * B + (a * G % R) * (V % R) % R // own) % Q
    del a, t, U, V, R
    stop.check()
    # Unlike invert, divm lets go of the GIL. Dask gives up on a worker that is silent for minutes.
    return Fixed(_fraction(top * gmpy2.divm(1, b * B % Q, Q), Q, bits) if Q > 1 else 0, 1)
