"""One function for each command. Each returns the exit status."""

from __future__ import annotations

import json
import platform
import shlex
import shutil
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import Any

import gmpy2

import pinth
from pinth._core import kernel, kernels, uses_gmp
from pinth.cli.bench import suite
from pinth.cli.bench.cases import GROUPS, QUICK
from pinth.cli.output import replacing, say
from pinth.computing import run
from pinth.planning.request import make_request
from pinth.problem.naming import constant_for
from pinth.search import pattern_digits
from pinth.solving import streams
from pinth.solving.answer import integer_part
from pinth.solving.from_the_point import choose_expansion, whole_text, with_the_point
from pinth.support import system
from pinth.support.arguments import integer, one_of, shown
from pinth.support.digit_text import layout
from pinth.support.wording import missing_package, size_text

_OPTIONS = ("base", "constant", "method", "memory", "workers", "checkpoint", "progress")


def _given(args: Namespace) -> dict[str, Any]:
    return {name: value for name in _OPTIONS if (value := getattr(args, name, None)) is not None}


@contextmanager
def _options(args: Namespace) -> Iterator[dict[str, Any]]:
    """The options given, with a client for the scheduler if there is one."""
    if args.scheduler is None:
        yield _given(args)
        return
    try:
        from distributed import Client
    except ImportError as cause:
        raise missing_package("--scheduler", "distributed") from cause
    with Client(args.scheduler, timeout="10s") as client:  # type: ignore[no-untyped-call]
        yield {**_given(args), "executor": client}


def _print(args: Namespace, result: Any, text: object, **more: object) -> None:
    print(json.dumps(asdict(result) | more) if args.json else text, flush=True)


def digits(args: Namespace) -> int:
    if len(args.start) > 1 and args.checkpoint is not None:
        raise ValueError("a checkpoint holds one window, so give one position with --checkpoint")
    for start in args.start:  # refuse now what would be refused after hours
        make_request(start, args.count, _given(args))
    with _options(args) as options:
        for start in args.start:
            found = pinth.extract(start, args.count, **options)
            _print(args, found, "".join(layout(["", found.digits], args.group)).rstrip("\n"))
    return 0


def _print_match(args: Namespace, position: int, asked: dict[str, Any]) -> None:
    line = str(position)
    fields: dict[str, Any] = {"position": position}
    if args.context is not None:
        length = len(pattern_digits(args.pattern, asked["base"]))
        near = pinth.show(position, length, args.context, **_given(args))
        line += f"  {near.before}[{near.digits}]{near.after}"
        fields |= {"before": near.before, "after": near.after}
    print(json.dumps(fields | asked) if args.json else line, flush=True)


def find(args: Namespace) -> int:
    """With --json, --all gives an object on each line."""
    search = args.pattern, args.start, args.stop
    asked = dict(zip(("pattern", "start", "stop"), search, strict=True)) | _subject(args)
    first = None if args.all else pinth.find(*search, **_given(args))
    positions = pinth.find_all(*search, **_given(args)) if args.all else [first]
    position = None
    for position in positions:
        if position is not None:
            _print_match(args, position, asked)
    if position is None and args.json:
        print(json.dumps({"position": None} | asked))
    elif position is None:
        say(f"the pattern does not start before position {args.stop:,}")
    return int(position is None)


def _subject(args: Namespace) -> dict[str, Any]:
    return {"base": args.base or 10, "constant": constant_for(args.constant or "pi").name}


def plan(args: Namespace) -> int:
    with _options(args) as options:
        planned = pinth.plan(args.start, args.count, **options)
    _print(args, planned, planned)
    return 0


def check(args: Namespace) -> int:
    methods = args.methods and [name for part in args.methods for name in part.split(",") if name]
    with _options(args) as options:
        checked = pinth.cross_check(args.start, args.count, methods=methods, **options)
    _print(args, checked, checked)
    return 0 if checked else 1


def verify(args: Namespace) -> int:
    """A file that cannot be read does not stop the others. The status is the worst of them."""
    status = 0
    for index, name in enumerate(args.files):
        try:
            source = sys.stdin.buffer if name == "-" else name
            verdict = pinth.verify_file(
                source, start=args.start, strict=args.strict, **_given(args)
            )
        except (pinth.DigitFileError, OSError, MemoryError) as error:
            if len(args.files) == 1:
                raise
            say(f"error: {name}: {error}")
            status = 2
        else:
            _print(args, verdict, "\n" * bool(index) + str(verdict), complete=verdict.complete)
            status = max(status, int(not verdict))
    return status


def _expand_without_end(args: Namespace, line: int) -> None:
    """It ends only by an error, such as that of a pipe which has closed."""
    if args.json or args.output is not None:
        raise ValueError("--json and --output need a length, since the digits never end")
    request = make_request(1, 1, {"progress": False} | _given(args))
    point = whole_text(request, integer_part(request)) + "."
    for text in layout(chain([point], streams.blocks(request, None)), args.group, line):
        print(text, end="", flush=True)


def expand(args: Namespace) -> int:
    line = 5 * args.group if args.line is None else args.line
    if args.places is None:
        _expand_without_end(args, line)
    options = _given(args)
    held = args.json and args.output is None
    with ExitStack() as stack:
        file = sys.stdout if args.output is None else stack.enter_context(replacing(args.output))
        choice = choose_expansion(args.places, options.pop("method", "auto"), options, not held)
        pieces = with_the_point(choice, stack.enter_context(closing(run.pieces(choice))))
        if held:
            text = "".join(pieces)
        else:
            file.writelines(layout(pieces, args.group, line))
    if args.json:
        result = {"expansion": text} if args.output is None else {"output": args.output}
        print(json.dumps(result | {"places": args.places} | _subject(args)))
    return 0


def info(args: Namespace) -> int:
    facts: dict[str, Any] = {
        "version": pinth.__version__,
        "kernel": kernel(),
        "kernels": [name for name, runs in kernels().items() if runs],
        "cpus": system.cpu_count(),
        "memory": system.free_memory(),
        "python": platform.python_version(),
        "gmpy2": f"{gmpy2.version()} ({gmpy2.mp_version()})",
        "products": "gmp" if uses_gmp() else "plain",
    }
    told = facts | {"kernels": ", ".join(facts["kernels"]), "memory": size_text(facts["memory"])}
    if facts["products"] == "plain":
        told["products"] = "plain, which are slower: GMP's routines were not found in gmpy2"
    print(json.dumps(facts) if args.json else "\n".join(f"{k:<9}{v}" for k, v in told.items()))
    return 0


def bench(args: Namespace) -> int:
    names = [one_of("a group", name, (*GROUPS, "all")) for name in args.groups]
    groups = list(GROUPS) if "all" in names else names or (() if args.plot else QUICK)
    repeats = integer("--repeats", args.repeats, 1)
    known = Path(args.known).read_text(encoding="utf-8-sig").splitlines() if args.known else ()
    against = args.against and shutil.which(args.against)
    if args.against is not None and not against:
        raise ValueError(f"--against must be a Python that can be run, not {shown(args.against)}")
    if args.peer is not None and not shutil.which(next(iter(shlex.split(args.peer)), "")):
        raise ValueError(f"--peer must be a command that can be run, not {shown(args.peer)}")
    witnesses = suite.Witnesses(known)
    rows = []

    def show(line: object) -> None:
        print(line, file=sys.stderr if args.json else sys.stdout, flush=True)

    if args.plot:
        from pinth import plot

        plot.save_overview(args.plot)
    for group in groups:
        show(f"{group} ({kernel()})\n{suite.HEADING}")
        rows += suite.run_group(group, repeats, witnesses, _note, show, against, args.peer)
        show("")
    if args.json:
        print(json.dumps({"kernel": kernel(), "rows": [row._asdict() for row in rows]}))
    return int(any(row.digits == "wrong" for row in rows))


def _note(text: str) -> None:
    print(text, file=sys.stderr)
