"""`verify`: finds the true digits for the runs that were read, and gathers their verdicts."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from math import log2
from typing import Any, BinaryIO, NamedTuple, cast

from gmpy2 import mpz

from pinth.checking.judging import CONTEXT, judge
from pinth.checking.verdict import Verification
from pinth.formulas import BBPFormula
from pinth.problem.constants import PI
from pinth.reading.claim import Claim, Contents, Hints
from pinth.reading.reader import read_file, read_text
from pinth.reference import ENGINES
from pinth.reference._sine import sine_from
from pinth.solving import by_expansion, planner
from pinth.solving.answer import compute
from pinth.solving.policy import streamed
from pinth.solving.request import (
    METHODS,
    Integer,
    Request,
    RunOptions,
    Unpack,
    check_options,
    path_text,
    within_limits,
)
from pinth.support.arguments import integer, one_of, shown
from pinth.support.digit_text import count_differences
from pinth.support.floats import plain_floats
from pinth.support.threads import Crew
from pinth.support.wording import size_text

SPOT_DIGITS = 32
_LONGEST_EXCERPT = 10_000  # past this, extraction would take far longer than any expansion
_NEAR = 2000  # runs that are closer than this share one computation
# A counter is the position of its line's first digit or its last, and may count the units digit or
# stand before the line. Each is (whether it is the last, what to add for the first).
_CONVENTIONS = (False, 0), (True, 1), (False, 1), (True, 0), (False, -1)
_USE_SPOT = 'method "spot" checks its last digits in bounded memory'


def verify(
    text: str | bytes,
    *,
    base: Integer | None = None,
    constant: str | BBPFormula = "pi",
    start: Integer | None = None,
    method: str = "auto",
    **options: Unpack[RunOptions],
) -> Verification:
    """Check digits, laid out as people keep them. Bytes are read as a file would be.

    >>> verify("pi = 3.14159 26535...").count
    10
    >>> verdict = verify("3.1416")
    >>> bool(verdict), verdict.first_wrong, verdict.diagnosis
    (False, 4, 'rounded')

    `start` is the position of an excerpt's first digit. The base is inferred unless given.
    `method` is "auto", "spot" (only the last digits, by extraction), "sine" (one step from the
    leading third of the claim) or any other method. Text that has two readings, or a stray
    character among its digits, raises DigitFileError.
    """
    if not isinstance(text, str | bytes | bytearray):
        raise TypeError(f"text must be str or bytes, not {shown(text)}; verify_file takes a path")
    check = _verifier(base, constant, start, method, options)
    if isinstance(text, str):
        return check(partial(read_text, text), None)
    return check(partial(read_file, io.BytesIO(text)), None)


def verify_file(
    path: str | os.PathLike[str] | BinaryIO,
    *,
    base: Integer | None = None,
    constant: str | BBPFormula = "pi",
    start: Integer | None = None,
    method: str = "auto",
    **options: Unpack[RunOptions],
) -> Verification:
    """As `verify`, for a path or an open binary file: text in any usual encoding or packing."""
    check = _verifier(base, constant, start, method, options)
    if hasattr(path, "read"):
        return check(partial(read_file, cast(BinaryIO, path)), None)
    name = path_text("path", path)
    with open(name, "rb") as file:
        return check(partial(read_file, file), name)


def _verifier(
    base: object, constant: object, start: object, method: str, options: Mapping[str, Any]
) -> Callable[[Callable[[Hints], Contents], str | None], Verification]:
    """Checks the arguments, before anything is read. The result takes a reader and a file name."""
    spot = one_of("method", method, ("auto", "spot", *METHODS)) == "spot"
    checked = check_options({"constant": constant, "method": "auto" if spot else method, **options})
    base = None if base is None else integer("base", base, 2, 36)
    start = None if start is None else integer("start", start)
    return partial(_verify, Request(1, 0, **checked), base, start, spot)


@plain_floats
def _verify(
    settings: Request,
    base: int | None,
    start: int | None,
    spot: bool,
    read: Callable[[Hints], Contents],
    name: str | None,
) -> Verification:
    """`settings` holds the checked options. Its window and base are filled in from the claim."""
    room = min(settings.memory or settings.free_memory, settings.free_memory)

    def watch(claim: Claim, expected: int, beside: int) -> None:
        """Refuse a file as soon as it shows itself too large, before it is in memory."""
        need = 2 * claim.held * expected // claim.count if claim.count else 2 * expected
        need += 2 * beside
        if expected > (
            0
            if settings.method in ENGINES
            else _LONGEST_EXCERPT
            if settings.method == "auto"
            else expected
        ):
            window = replace(settings, start=claim.start, count=expected, base=claim.base)
            need += streamed(window.changed(memory=1), max(claim.start, 1), window.end).memory
        if need > room and not spot:
            raise MemoryError(
                f"checking every digit needs at least {size_text(need)}, and there is "
                f"{size_text(room)}; {_USE_SPOT}"
            )

    tail = SPOT_DIGITS if spot else None
    contents = read(Hints(base, start, settings.constant, tail, watch, room))
    claims = contents.claims
    texts = [claim.digits()[-SPOT_DIGITS:] if spot else claim.digits() for claim in claims]
    if sum(map(len, texts)) > planner.SHORT_WINDOW and not spot:
        settings = replace(settings, memory=max(room - 2 * sum(claim.held for claim in claims), 1))
    truths = _truths(settings, claims, texts, spot)
    _place(claims, texts, truths)
    verdicts = [
        judge(claim, text, truth.of(claim, text), truth.method, settings.constant, start == 0)
        for claim, text, truth in zip(claims, texts, truths, strict=True)
    ]
    verdict = _gathered(verdicts) if verdicts[1:] else verdicts[0]
    return replace(verdict, text_lines=contents.text_lines, unchecked=contents.unchecked, name=name)


def _gathered(runs: list[Verification]) -> Verification:
    counts = [run.wrong_count for run in runs]
    return replace(
        next((run for run in runs if not run), runs[0]),
        base=runs[0].base,
        start=runs[0].start,
        count=sum(run.count for run in runs),
        method=", ".join(dict.fromkeys(run.method for run in runs)),
        read_start=runs[0].read_start,
        read_count=sum(run.read_count for run in runs),
        wrong_count=None if None in counts else sum(filter(None, counts)),
        runs=tuple(runs),
        first_line=runs[0].first_line,
    )


class _Truth(NamedTuple):
    start: int
    method: str
    digits: str

    def of(self, claim: Claim, text: str) -> str:
        """The true digits for a text that ends the claim, and CONTEXT more."""
        at = claim.start + claim.count - len(text) - self.start
        return self.digits[at : at + len(text) + CONTEXT]


def _starts(claim: Claim) -> list[int]:
    """Where the claim starts, by each of the conventions."""
    if not claim.anchor:
        return [claim.start]
    position, size = claim.anchor
    return [max(position + more - size * last, 1) for last, more in _CONVENTIONS]


def _truths(settings: Request, claims: list[Claim], texts: list[str], spot: bool) -> list[_Truth]:
    """For each claim, digits that cover it wherever it starts."""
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
        if groups and groups[-1][0] == base and lo <= groups[-1][2] + _NEAR * (not spot):
            _, lo, end, members = groups.pop()
            hi = max(hi, end)
            members.append(index)
        groups.append((base, lo, hi, members))
    truths = {}
    for base, lo, hi, members in groups:
        request = within_limits(replace(settings, start=lo, count=hi - lo, base=base))
        truth = _Truth(lo, *_truth(request, texts[members[0]], spot))
        truths.update(dict.fromkeys(members, truth))
    return [truths[index] for index in range(len(claims))]


def _place(claims: list[Claim], texts: list[str], truths: list[_Truth]) -> None:
    """A file keeps to one convention, so take the one that most of its digits bear out."""
    placed = [each for each in zip(claims, texts, truths, strict=True) if each[0].anchor]

    def misses(convention: int) -> int:
        for claim, _, _ in placed:
            claim.start = _starts(claim)[convention]
        return sum(
            count_differences(text[:64], truth.of(claim, text)) for claim, text, truth in placed
        )

    misses(min(range(len(_CONVENTIONS)), key=misses))


def _truth(request: Request, claimed: str, spot: bool) -> tuple[str, str]:
    """The method that ran, and the true digits of the request."""
    if spot:
        found = compute(replace(request, method=planner.fastest_extractor(request)))
        return f"spot ({found.method})", found.digits
    if request.method == "sine" and request.start == 1 and request.constant is PI:

        def from_the_claim(bits: int, crew: Crew) -> mpz:
            third = claimed[: int((bits / 3 + 8) / log2(request.base)) + 1]
            fraction = (mpz(third, request.base) << bits) // mpz(request.base) ** len(third)
            return sine_from((mpz(3) << bits) + fraction, bits, crew)

        return "sine", by_expansion.expand(planner.choose(request), from_the_claim).digits
    found = compute(request)
    return found.method, found.digits
