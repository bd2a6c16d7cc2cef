"""`verify`: reads the runs, has each judged by the true digits, and gathers their verdicts."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from typing import Any, BinaryIO, NamedTuple, cast

from pinth.checking.account import Account
from pinth.checking.belonging import findings_on
from pinth.checking.budget import SPOT_DIGITS, Budget, after_spot_reading
from pinth.checking.judging import Excerpt, Subject
from pinth.checking.truths import place, truths_for
from pinth.checking.verdict import Finding, Verification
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
from pinth.reading.claim import Claim, Keeping
from pinth.reading.interface import Contents, Hints, Proposals
from pinth.reading.reader import read_file, read_text
from pinth.support.arguments import boolean, integer, one_of, shown
from pinth.support.floats import plain_floats
from pinth.support.wording import option

Read = Callable[[Proposals, Hints], Contents]


def verify(
    text: str | bytes | bytearray | memoryview,
    *,
    base: Integer | None = None,
    constant: ConstantLike = "pi",
    start: Integer | None = None,
    method: str = "auto",
    strict: bool = False,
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
        strict: refuse a text with any figure that is not checked. Otherwise the result lists them.
        options: `memory`, `workers`, `executor`, `checkpoint` and `progress`, as for `digits`.

    Raises:
        DigitFileError: the text can be read in two ways, or has a stray character among its digits,
            or `strict` refuses it. Wrong digits raise nothing, but make the result false.
        TypeError, ValueError, MemoryError, CheckpointError: as `digits` does.

    >>> verify("pi = 3.14159 26535...").count
    10
    >>> verdict = verify("3.1416")
    >>> bool(verdict), verdict.first_wrong, verdict.diagnosis
    (False, 4, 'rounded')
    >>> verdict = verify("3.14159, as known in 1593")
    >>> verdict.ok, verdict.complete, verdict.skipped
    (True, False, ((1, 'as known in 1593'),))
    """
    if not isinstance(text, str | bytes | bytearray | memoryview):
        raise TypeError(f"text must be str or bytes, not {shown(text)}; verify_file takes a path")
    check = _verifier(base, constant, start, method, strict, options)
    if isinstance(text, str):
        return check(partial(read_text, text), None)
    return check(partial(read_file, io.BytesIO(bytes(text))), None)


def verify_file(
    path: str | os.PathLike[str] | BinaryIO,
    *,
    base: Integer | None = None,
    constant: ConstantLike = "pi",
    start: Integer | None = None,
    method: str = "auto",
    strict: bool = False,
    **options: Unpack[RunOptions],
) -> Verification:
    """Check a file of digits against the true ones. It may be compressed, in any usual encoding.

    Args:
        path: the file's path, or a file that is open in binary mode.
        base, constant, start, method, strict, options: as for `verify`.

    Raises:
        OSError: the file cannot be opened or read.
        DigitFileError, TypeError, ValueError, MemoryError, CheckpointError: as `verify` does.

    >>> import gzip
    >>> verify_file(io.BytesIO(gzip.compress(b"3.14159"))).ok
    True
    """
    check = _verifier(base, constant, start, method, strict, options)
    if hasattr(path, "read"):
        return check(partial(read_file, cast(BinaryIO, path)), None)
    name = path_text("path", path)
    with open(name, "rb") as file:
        return check(partial(read_file, file), name)


class _Check(NamedTuple):
    """The checked arguments. The text itself gives the window, and usually the base."""

    settings: Request
    base: int | None
    start: int | None
    spot: bool
    strict: bool


def _verifier(
    base: object,
    constant: object,
    start: object,
    method: str,
    strict: object,
    options: Mapping[str, Any],
) -> Callable[[Read, str | None], Verification]:
    """Checks the arguments, before anything is read. The result takes a reader and a file name."""
    spot = one_of(option("method"), method, ("auto", "spot", *METHODS)) == "spot"
    checked = check_options({"constant": constant, "method": "auto" if spot else method, **options})
    check = _Check(
        settings=Request(1, 0, unlimited=not spot, **checked),
        base=None if base is None else integer(option("base"), base, 2, 36),
        start=None if start is None else integer("start", start),
        spot=spot,
        strict=boolean("strict", strict),
    )
    return partial(_verify, check)


@plain_floats
def _verify(check: _Check, read: Read, name: str | None) -> Verification:
    settings = check.settings
    room = memory.total(settings.changed(unlimited=True))
    hints = Hints(check.base, check.start, settings.constant, room=room)
    if check.spot:  # it has no budget, since it holds next to nothing
        reserve = partial(memory.make_room, settings)
        hints = hints._replace(keeping=Keeping(tail=SPOT_DIGITS), reserve=reserve)
        return _verdict(check, read, hints, None, name)
    budget = Budget(settings, check.start)
    hints = hints._replace(
        keeping=Keeping(budget.spool), watch=budget.watch, reserve=budget.reserve
    )
    with closing(budget.spool):
        return _verdict(check, read, hints, budget, name)


def _verdict(
    check: _Check, read: Read, hints: Hints, budget: Budget | None, name: str | None
) -> Verification:
    account = Account(hints)
    contents = read(account, hints)
    if check.strict:
        account.refuse_any_skipped()  # before the true digits take their time
    return account.verdict(contents, _findings(check, contents, budget), name, check.strict)


def _findings(check: _Check, contents: Contents, budget: Budget | None) -> dict[Claim, Finding]:
    claims = contents.claims
    settings = check.settings if budget else after_spot_reading(check.settings, contents)
    counts = [claim.count if budget else min(claim.count, SPOT_DIGITS) for claim in claims]
    texts = [
        Excerpt(claim, claim.count - count, count)
        for claim, count in zip(claims, counts, strict=True)
    ]
    truths = truths_for(settings, claims, texts, budget)
    place(claims, texts, truths)
    subject = Subject(settings.constant, units_only=check.start == 0)
    return findings_on(zip(claims, texts, truths, strict=True), subject)
