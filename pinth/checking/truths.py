"""Computes the true digits for the runs that were read, and holds them in memory or on disk."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import log2
from typing import NamedTuple

from gmpy2 import mpz

from pinth.checking.budget import Budget
from pinth.checking.judging import CONTEXT, Excerpt
from pinth.planning import planner
from pinth.planning.request import Request, within_limits
from pinth.problem.constants import PI, Constant
from pinth.reading.claim import Claim, Keeping
from pinth.reading.decoders import BLOCK
from pinth.reference._sine import sine_from
from pinth.running.progress import Meter
from pinth.solving.answer import compute
from pinth.solving.streams import Stream, StreamPiece
from pinth.support.digit_text import count_differences
from pinth.support.threads import Crew

_NEAR = 2000  # runs that are closer than this share one computation
# A counter is the position of its line's first digit or its last, and may count the units digit or
# stand before the line. Each is (whether it is the last, what to add for the first).
_CONVENTIONS = (False, 0), (True, 1), (False, 1), (True, 0), (False, -1)


class Truth(NamedTuple):
    run: Claim
    method: str

    def of(self, claim: Claim, text: Excerpt) -> Excerpt:
        """The true digits for a part of the claim, and CONTEXT more."""
        at = claim.start + text.first - self.run.start
        return Excerpt(self.run, at, len(text) + CONTEXT)


def _starts(claim: Claim) -> list[int]:
    """Where the claim starts, by each of the conventions."""
    if not claim.anchor:
        return [claim.start]
    position, size = claim.anchor
    return [max(position + more - size * last, 1) for last, more in _CONVENTIONS]


def truths_for(
    settings: Request, claims: list[Claim], texts: list[Excerpt], budget: Budget | None
) -> list[Truth]:
    """For each claim, digits that cover it wherever it starts. A spot check has no `budget`."""
    windows = sorted(
        (
            claim.base,
            min(starts) + claim.count - len(text),
            max(starts) + claim.count + CONTEXT,
            index,
        )
        for index, (claim, text) in enumerate(zip(claims, texts, strict=True))
        for starts in [_starts(claim)]
    )
    groups: list[tuple[int, int, int, list[int]]] = []
    for base, lo, hi, index in windows:
        members = [index]
        if groups and groups[-1][0] == base and lo <= groups[-1][2] + _NEAR * bool(budget):
            _, lo, end, members = groups.pop()
            hi = max(hi, end)
            members.append(index)
        groups.append((base, lo, hi, members))
    requests = [within_limits(settings.moved(lo, hi - lo, base=base)) for base, lo, hi, _ in groups]
    if budget and sum(map(len, texts)) > planner.SHORT_WINDOW:
        requests = budget.admit(requests)

    truths = {}
    keeping = Keeping(budget.spool if budget else None)
    for request, (*_, members) in zip(requests, groups, strict=True):
        run = Claim(request.base, request.start)
        methods = []
        for block in _blocks(request, texts[members[0]], spot=not budget):
            methods += [block.method] * (block.method not in methods)
            for at in range(0, len(block.digits), BLOCK):
                run.add(None, block.digits[at : at + BLOCK], keeping)
            del block  # the next one needs its memory
        if run.count != request.count:
            raise RuntimeError("the true digits do not cover the run, so no verdict is given")
        truths.update(dict.fromkeys(members, Truth(run, ", ".join(methods))))
    return [truths[index] for index in range(len(claims))]


def place(claims: list[Claim], texts: list[Excerpt], truths: list[Truth]) -> None:
    """Set the start of each run that has counters, by the convention that fits the file best."""
    placed = [each for each in zip(claims, texts, truths, strict=True) if each[0].anchor]

    def misses(convention: int) -> int:
        for claim, _, _ in placed:
            claim.start = _starts(claim)[convention]
        samples = ((text[:64], truth.of(claim, text)[:64]) for claim, text, truth in placed)
        # A sample counts as half wrong at most, so that some other table cannot sway the choice.
        return sum(min(2 * count_differences(ours, true), len(ours)) for ours, true in samples)

    misses(min(range(len(_CONVENTIONS)), key=misses))


def _blocks(request: Request, claimed: Excerpt, spot: bool) -> Iterator[StreamPiece]:
    if spot:
        found = compute(request.changed(method=_spot_method(request)))
        yield StreamPiece(found.digits, f"spot ({found.method})")
    elif request.method == "sine" and request.start == 1 and request.constant is PI:
        found = compute(request.changed(constant=_pi_from_the_claim(claimed, request.base)))
        yield StreamPiece(found.digits, found.method)
    elif request.checkpoint is not None:
        found = compute(request)
        yield StreamPiece(found.digits, found.method)
    else:
        with Meter(request.progress, "verify") as meter:

            def report(position: float) -> None:
                meter.update((position - request.start) / request.count)

            yield from Stream(request, request.end, whole=True, report=report).blocks()


def _spot_method(request: Request) -> str:
    """The fastest extractor, or "auto" if none serves the request and fits."""
    extraction = planner.best_extraction(request)
    return extraction.method if extraction and planner.fits(extraction) else "auto"


def _pi_from_the_claim(claimed: Excerpt, base: int) -> Constant:
    """Pi, with a sine engine that starts from the leading third of the claimed digits."""

    def engine(bits: int, crew: Crew) -> mpz:
        third = claimed[: int((bits / 3 + 8) / log2(base)) + 1]
        fraction = (mpz(third, base) << bits) // mpz(base) ** len(third)
        return sine_from((mpz(3) << bits) + fraction, bits, crew)

    return replace(PI, engines={**PI.engines, "sine": (engine, PI.engines["sine"][1])})
