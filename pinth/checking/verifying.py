"""`verify`: reads the runs, has each judged by the true digits, and gathers their verdicts."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO, cast

from pinth.checking.budget import SPOT_DIGITS, Budget, after_spot_reading
from pinth.checking.judging import Excerpt, judge
from pinth.checking.truths import Truth, place, truths_for
from pinth.checking.verdict import Verification, on_line
from pinth.planning import memory
from pinth.planning.request import (
    METHODS,
    ConstantLike,
    Integer,
    Request,
    RunOptions,
    Unpack,
    check_options,
    path_text,
)
from pinth.problem.constants import Constant
from pinth.reading.claim import Claim, Contents, Hints
from pinth.reading.reader import read_file, read_text
from pinth.support.arguments import integer, one_of, shown
from pinth.support.floats import plain_floats
from pinth.support.wording import option

_SHORT_VALUE = SPOT_DIGITS * 8


def verify(
    text: str | bytes,
    *,
    base: Integer | None = None,
    constant: ConstantLike = "pi",
    start: Integer | None = None,
    method: str = "auto",
    **options: Unpack[RunOptions],
) -> Verification:
    """Check a text of digits against the true ones. The text may have any usual layout.

    Digits that `memory` has no room for wait in a temporary file.

    Args:
        text: the digits. Bytes are read as the contents of a file would be.
        base: the base of the digits. It is inferred unless given.
        constant: as for `digits`.
        start: the position of the first digit, for an excerpt that does not begin at the point.
        method: "auto"; "spot", which checks only the last digits, by extraction; "sine", which
            takes one step from the first third of the text's digits; or any method of `digits`.
        options: `memory`, `workers`, `executor`, `checkpoint` and `progress`, as for `digits`.

    Raises:
        DigitFileError: the text can be read in two ways, or has a stray character among its digits.
            Wrong digits raise nothing, but make the result false.
        TypeError, ValueError, MemoryError, CheckpointError: as `digits` does.

    >>> verify("pi = 3.14159 26535...").count
    10
    >>> verdict = verify("3.1416")
    >>> bool(verdict), verdict.first_wrong, verdict.diagnosis
    (False, 4, 'rounded')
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
    constant: ConstantLike = "pi",
    start: Integer | None = None,
    method: str = "auto",
    **options: Unpack[RunOptions],
) -> Verification:
    """Check a file of digits against the true ones. It may be compressed, in any usual encoding.

    Args:
        path: the file's path, or a file that is open in binary mode.
        base, constant, start, method, options: as for `verify`.

    Raises:
        OSError: the file cannot be opened or read.
        DigitFileError, TypeError, ValueError, MemoryError, CheckpointError: as `verify` does.

    >>> import gzip
    >>> verify_file(io.BytesIO(gzip.compress(b"3.14159"))).ok
    True
    """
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
    spot = one_of(option("method"), method, ("auto", "spot", *METHODS)) == "spot"
    checked = check_options({"constant": constant, "method": "auto" if spot else method, **options})
    base = None if base is None else integer(option("base"), base, 2, 36)
    start = None if start is None else integer("start", start)
    return partial(_verify, Request(1, 0, unlimited=not spot, **checked), base, start, spot)


@plain_floats
def _verify(
    settings: Request,
    base: int | None,
    start: int | None,
    spot: bool,
    read: Callable[[Hints], Contents],
    name: str | None,
) -> Verification:
    """Read and judge. `settings` has the checked options; the text gives the window and base."""
    room = memory.total(settings.changed(unlimited=True))
    reserve = partial(memory.make_room, settings)
    hints = Hints(base, start, settings.constant, room=room, reserve=reserve)
    if spot:
        contents = read(hints._replace(tail=SPOT_DIGITS))
        return _verdict(after_spot_reading(settings, contents), contents, start, None, name)
    budget = Budget(settings, start)
    with closing(budget.spool):
        contents = read(
            hints._replace(watch=budget.watch, reserve=budget.reserve, spool=budget.spool)
        )
        return _verdict(settings, contents, start, budget, name)


def _verdict(
    settings: Request,
    contents: Contents,
    start: int | None,
    budget: Budget | None,
    name: str | None,
) -> Verification:
    """Judge what was read. A spot check has no `budget`, since it holds next to nothing."""
    claims = contents.claims
    texts = [
        Excerpt(claim, claim.count - count, count)
        for claim in claims
        for count in [claim.count if budget else min(claim.count, SPOT_DIGITS)]
    ]
    truths = truths_for(settings, claims, texts, budget)
    place(claims, texts, truths)
    verdicts = list(_judged(zip(claims, texts, truths, strict=True), settings.constant, start == 0))
    verdict = _gathered(verdicts) if verdicts[1:] else verdicts[0]
    return replace(verdict, text_lines=contents.text_lines, unchecked=contents.unchecked, name=name)


def _judged(
    runs: Iterable[tuple[Claim, Excerpt, Truth]], constant: Constant, units_only: bool
) -> Iterator[Verification]:
    """The verdict on each run. A short value that is right is judged once, even if it recurs."""
    right: dict[object, Verification] = {}
    for claim, text, truth in runs:
        plain = len(text) == claim.count <= _SHORT_VALUE and not (
            claim.after or claim.scale or claim.padding[0]
        )
        key = (claim.base, claim.start, claim.whole, claim.digits()) if plain else None
        if verdict := right.get(key):
            yield on_line(verdict, claim.first_line)
            continue
        yield (
            verdict := judge(claim, text, truth.of(claim, text), truth.method, constant, units_only)
        )
        if key and verdict and claim.start == 1:
            right[key] = verdict


def _gathered(runs: list[Verification]) -> Verification:
    """One verdict for many runs: that of the first wrong run, with the counts of all."""
    counts = [run.wrong_count for run in runs]
    return replace(
        next((run for run in runs if not run), runs[0]),
        base=runs[0].base,
        start=runs[0].start,
        count=sum(run.count for run in runs),
        method=", ".join(dict.fromkeys(each for run in runs for each in run.method.split(", "))),
        read_start=runs[0].read_start,
        read_count=sum(run.read_count for run in runs),
        wrong_count=None if None in counts else sum(filter(None, counts)),
        runs=tuple(runs),
        first_line=runs[0].first_line,
    )
