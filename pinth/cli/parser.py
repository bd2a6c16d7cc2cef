"""The command's arguments."""

import re
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Sequence
from typing import NoReturn

from pinth.cli.bench.cases import GROUPS, QUICK
from pinth.cli.numbers import whole_number
from pinth.planning.request import EXPANDERS, METHODS
from pinth.problem.constants import CONSTANTS
from pinth.support.arguments import one_of
from pinth.support.version import __version__
from pinth.support.wording import printable


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


_BASES = {"bin": 2, "oct": 8, "dec": 10, "hex": 16}


def _base(text: str) -> int:
    return _BASES.get(text.strip().lower()) or whole_number(text)


def _computing(parser: ArgumentParser, base: str = "10") -> None:
    add = parser.add_argument
    add("--base", type=_base, help=f"2 to 36, or {', '.join(_BASES)} (default: {base})")
    add(
        "--constant",
        metavar="NAME",
        help=f"{', '.join(CONSTANTS)}, gamma, or an expression such as 2/pi (default: pi)",
    )
    add("--memory", metavar="SIZE", help="how far the process may grow, such as 64MiB")
    add("--workers", type=whole_number, metavar="N", help="threads (default: the usable CPUs)")
    add("--progress", action=BooleanOptionalAction, help="show a bar (default: on a terminal)")


def _window(parser: ArgumentParser, several: bool = False) -> None:
    add = parser.add_argument
    position = "a position, such as 1e6; 1 is the first after the point"
    add("start", type=whole_number, nargs="+" if several else None, help=position)
    add("--count", type=whole_number, default=10, help="how many digits (default: 10)")
    _computing(parser)
    add("--checkpoint", metavar="FILE", help="save to this file, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")


def _method(parser: ArgumentParser, *names: str) -> None:
    parser.add_argument("--method", metavar="NAME", help=f"{', '.join(names)} (default: the first)")


def _group(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--group", type=whole_number, nargs="?", const=10, default=0, metavar="N",
        help="N digits to a group (default: no groups; 10 if N is left out)",
    )  # fmt: skip


def make_parser() -> ArgumentParser:
    parser = _Parser(
        prog="pinth",
        description="The digits of pi at any position, without the digits before them.",
        epilog="`pinth 1e6` is short for `pinth digits 1e6`. Exit status: 0 success, "
        "1 wrong digits or no match, 2 bad use or input, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"pinth {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.add_argument("--json", action="store_true", help="print the result as JSON")
        return sub

    for name, text in (
        ("digits", "print digits from a position on, a line for each position"),
        ("plan", "say what method, time and memory that would take"),
    ):
        _window(sub := command(name, text), several=name == "digits")
        _method(sub, "auto", *METHODS)
        if name == "digits":
            _group(sub)

    _window(sub := command("check", "compute digits by independent methods, and compare"))
    sub.add_argument(
        "--methods", "--method", nargs="+", action="extend", metavar="NAME",
        help="which to use, apart by spaces or commas (default: ones of comparable speed)",
    )  # fmt: skip

    sub = command("find", "say where a string of digits first occurs")
    sub.add_argument("pattern", help="digits of the base; spaces and / - . , : _ are dropped")
    sub.add_argument("--all", action="store_true", help="print every position, a line for each")
    sub.add_argument(
        "--start", type=whole_number, default=1, help="the first position (default: 1)"
    )
    sub.add_argument("--stop", type=whole_number, help="the first position that is not searched")
    sub.add_argument(
        "--context", type=whole_number, metavar="N", help="also print N digits on each side"
    )
    _computing(sub)
    _method(sub, "auto", *METHODS)

    sub = command("expand", "print all the digits up to a position")
    sub.add_argument(
        "places", type=whole_number, nargs="?",
        help="how many digits after the point (default: until the output is closed)",
    )  # fmt: skip
    _computing(sub)
    _method(sub, "auto", *EXPANDERS)
    sub.add_argument("--output", "-o", metavar="FILE", help="write them here, atomically")
    _group(sub)
    sub.add_argument(
        "--line", type=whole_number, metavar="N", help="N digits to a line (default: five groups)"
    )

    sub = command("verify", "check files of digits")
    sub.add_argument(
        "files", nargs="+", metavar="file", help="text, an archive or .ycd; - for standard input"
    )
    sub.add_argument("--start", type=whole_number, help="the position of an excerpt's first digit")
    sub.add_argument(
        "--strict", action="store_true", help="refuse a file with any figure that is not checked"
    )
    _computing(sub, base="inferred")
    _method(sub, "auto", "spot", *METHODS)

    sub = command("bench", "measure this machine, beside the peers that are installed")
    sub.add_argument(
        "groups", nargs="*", metavar="GROUP",
        help=f"{', '.join(GROUPS)}, or all (default: {' and '.join(QUICK)})",
    )  # fmt: skip
    sub.add_argument("--repeats", type=whole_number, default=3, metavar="N", help="(default: 3)")
    sub.add_argument("--known", metavar="FILE", help="lines 'constant base start digits' to match")
    sub.add_argument(
        "--against", metavar="PYTHON", help="another environment's Python, whose pinth is a peer"
    )
    sub.add_argument(
        "--peer",
        metavar="COMMAND",
        help="a peer that takes START COUNT THREADS, and prints the last ten of those digits of pi",
    )
    sub.add_argument(
        "--plot", metavar="FILE", help="save the plots; then no group runs unless named"
    )

    command("info", "show the version, the kernel in use, and what this process may use")
    parser.set_defaults(commands=list(commands.choices))
    return parser


def parse(words: Sequence[str]) -> Namespace:
    """The arguments. A position or an option in place of the command means `digits`."""
    parser = make_parser()
    if words and re.match(r"\s*[0-9]|--(?!help$|version$).", words[0]):
        words = ["digits", *words]
    if words and not words[0].startswith("-"):
        try:
            one_of("the command", words[0], parser.get_default("commands"))
        except ValueError as error:
            parser.error(str(error))
    return parser.parse_args(words)
