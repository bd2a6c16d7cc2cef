"""A chunk's share where the exact state does not fit: from the earlier blocks, modulo its Q."""

from __future__ import annotations

from collections.abc import Callable

import gmpy2
from gmpy2 import mpz

from pinth._core import Flag, Node, Replay, Workspace, block_node, release_memory
from pinth.extractors.gourdon.formula import Formula
from pinth.numbers.fixed import Fixed


def _unpacked(numbers: list[bytes]) -> list[mpz]:
    """The numbers in those bytes. It empties the list, so that each is held only once."""
    return [mpz.from_bytes(numbers.pop(0), "little") for _ in range(len(numbers))]


def _packed(x: mpz) -> bytes:
    packed: bytes = x.to_bytes(x.bit_length() // 8 + 1, "little")
    return packed


def _part_in(x: mpz, Q: mpz) -> tuple[mpz, mpz]:
    """x as a product: of primes that divide Q, and of others."""
    part = mpz(1)
    common = gmpy2.gcd(x, Q)
    while common > 1:
        part = part * common
        x = x // common
        common = gmpy2.gcd(x, common * common)
    return part, x


def _state_modulo(
    f: Formula, lo: int, R: mpz, Q: mpz, stride: int, space: Workspace, stop: Flag
) -> list[mpz]:
    """G, a, b and t, with C = G a / b and S = t / b modulo R, where b is prime to Q.

    Easy primes exceed lo, so no earlier B has one, and G stays 1. Moduli that are powers have small
    primes too. Those are taken out of each block, and G holds them exactly.
    """
    replay = Replay(space, _packed(R), stop)
    G = mpz(1)
    if f.series.is_harmonic:
        replay.advance(f.N, 0, lo, stride)
    else:
        for at in range(0, lo, stride):
            block = block_node(space, f.N, at, min(at + stride, lo), stop)
            A, B, T = _unpacked(block.numbers()[:3])
            (gained, A) = _part_in(A, Q)
            (lost, B) = _part_in(B, Q)
            T = G * T // lost
            G = G * gained // lost
            replay.apply(_packed(A), _packed(B), _packed(T))
    return [G, *_unpacked(replay.numbers())]


def replayed_share(
    f: Formula, node: Node, lo: int, stride: int, new_space: Callable[[], Workspace], stop: Flag
) -> Fixed:
    """The share of the chunk that starts at step `lo`, whose node this is.

    The node's numbers are copied out, which frees its workspace. Then the replay's workspace and
    GMP's heap take turns at the same memory.
    """
    _, B, _, Q, U, V = _unpacked(node.numbers())
    del _
    if Q == 1:
        return Fixed(0, 0)
    # This chunk's own B may share primes with Q. To divide by them, work modulo Q times them.
    own, B = _part_in(B, Q)
    R = Q * own
    V %= R
    release_memory()
    G, a, b, t = _state_modulo(f, lo, R, Q, stride, new_space(), stop)
    top = (t * U % Q * B + (a * G % R) * V % R // own) % Q
    del a, t, U, V, R
    stop.check()
    # Unlike invert, divm lets go of the GIL. Dask gives up on a worker that is silent for minutes.
    top = top * gmpy2.divm(1, b * B % Q, Q) % Q
    release_memory()
    return Fixed(int((top << f.bits) // Q), 1)
