"""Compares the digits that were read with the true ones."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from math import log2
from typing import Any

from gmpy2 import mpz

from pinth.checking.verdict import CONTEXT, SHOWN, Verification, diagnose
from pinth.errors import DigitFileError
from pinth.problem.constants import PI
from pinth.reading.claim import Claim, Hints
from pinth.reading.opening import leading
from pinth.reference import ENGINES
from pinth.reference._sine import sine_from
from pinth.solving import by_expansion, planner
from pinth.solving.answer import compute
from pinth.solving.request import METHODS, Request, check_options, within_limits
from pinth.support.arguments import integer, one_of
from pinth.support.digit_text import first_difference
from pinth.support.threads import Crew
from pinth.support.wording import size_text

SPOT_DIGITS = 32
_LONGEST_EXCERPT = 10_000  # past this, extraction would take far longer than any expansion
_LONGEST_NOTE = 12
_USE_SPOT = 'method "spot" checks its last digits in bounded memory'


def verifier(
    base: object, constant: object, start: object, method: str, options: Mapping[str, Any]
) -> Callable[[Callable[[Hints], Claim], str | None], Verification]:
    """Checks the arguments, before anything is read. The result takes a reader and a file name."""
    spot = one_of("method", method, ("auto", "spot", *METHODS)) == "spot"
    checked = check_options({"constant": constant, "method": "auto" if spot else method, **options})
    base = None if base is None else integer("base", base, 2, 36)
    start = None if start is None else integer("start", start)
    return partial(_verify, Request(1, 0, **checked), base, start, spot)


def _verify(
    settings: Request,
    base: int | None,
    start: int | None,
    spot: bool,
    read: Callable[[Hints], Claim],
    name: str | None,
) -> Verification:
    """`settings` holds the checked options. Its window and base are filled in from the claim."""
    room = min(settings.memory or settings.free_memory, settings.free_memory)

    def watch(claim: Claim, expected: int) -> None:
        """Refuse a file as soon as it shows itself too large, before it is in memory."""
        need = 2 * claim.held * expected // claim.count if claim.count else 2 * expected
        if settings.method in ENGINES or (
            settings.method == "auto" and expected > _LONGEST_EXCERPT
        ):
            window = replace(settings, start=claim.start, count=expected, base=claim.base)
            method = (
                settings.method
                if settings.method in settings.constant.engines
                else planner.EXPANDER
            )
            need += planner.expansion_memory(window, method, 1)
        if need > room and not spot:
            raise MemoryError(
                f"checking every digit needs at least {size_text(need)}, and there is "
                f"{size_text(room)}; {_USE_SPOT}"
            )

    claim = read(Hints(base, start, settings.constant, SPOT_DIGITS if spot else None, watch))
    claimed = claim.digits()[-SPOT_DIGITS:] if spot else claim.digits()
    first = claim.start + claim.count - len(claimed)
    request = replace(settings, start=first, count=len(claimed) + CONTEXT, base=claim.base)
    if len(claimed) > planner.SHORT_WINDOW:
        request = replace(request, memory=max(room - 2 * claim.held, 1))
    method, true = _truth(within_limits(request), claimed, spot)

    position, diagnosis, found, expected = None, None, "", ""
    whole = leading(settings.constant, claim.base)[0]
    if start == 0 and len(claim.whole or "") == 1:
        whole = whole[-1]  # position 0 is the units digit alone
    if first == 1 and claim.whole and int(claim.whole, claim.base) != int(whole, claim.base):
        position, found, expected = 0, claim.whole.lower(), whole
    elif (at := first_difference(claimed, true)) is not None:
        position, found = first + at, claimed[at : at + SHOWN]
        expected, diagnosis = true[at : at + len(found)], diagnose(claimed, true, at, claim.base)
        if not diagnosis:
            _refuse_a_closing_note(claim, position)
    if position is not None and not diagnosis and not claim.anchored:
        diagnosis = "unplaced"
    return Verification(
        ok=position is None,
        base=claim.base,
        start=first,
        count=len(claimed),
        first_wrong=position,
        line=None if position is None else claim.line_of(position),
        found=found,
        expected=expected,
        diagnosis=diagnosis,
        method=method,
        constant=settings.constant.name,
        read_start=claim.start,
        read_count=claim.count,
        text_lines=tuple(claim.text_lines),
        name=name,
    )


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


def _refuse_a_closing_note(claim: Claim, position: int) -> None:
    """A year or a count, alone below the digits, was read as more of them."""
    end = claim.start + claim.count - 1
    note = claim.pieces[-1].text.rstrip("\n").rpartition("\n")[2]
    if len(note) > _LONGEST_NOTE or not claim.start + claim.dropped <= end - len(note) <= position:
        return
    line, above = claim.line_of(end), claim.line_of(end - len(note))
    spaced = any(re.search(r"\w\n\n+\w+\n+\w", piece.text) for piece in list(claim.pieces)[-2:])
    if line and above and line - above > 1 and not spaced:
        cause = f"two readings: {note!r} stands apart, so it may be a note, or else wrong digits"
        raise DigitFileError(cause, line)
