"""The command's arguments."""

from argparse import ArgumentParser, BooleanOptionalAction
from typing import NoReturn

from pinth.cli.bench.cases import GROUPS, QUICK
from pinth.cli.numbers import whole_number
from pinth.problem.constants import CONSTANTS
from pinth.reference import ENGINES
from pinth.solving.request import METHODS
from pinth.support.version import __version__
from pinth.support.wording import printable


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def _computing(parser: ArgumentParser, base: str = "10") -> None:
    add = parser.add_argument
    add("--base", type=whole_number, help=f"2 to 36 (default: {base})")
    add("--constant", metavar="NAME", help=f"{', '.join(CONSTANTS)} (default: pi)")
    add("--memory", metavar="SIZE", help="how far the process may grow, such as 64MiB")
    add("--workers", type=whole_number, metavar="N", help="threads (default: the usable CPUs)")
    add("--progress", action=BooleanOptionalAction, help="show a bar (default: on a terminal)")


def _window(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("start", type=whole_number, help="a position, such as 1e6; 1 is the first after the point")
    add("--count", type=whole_number, default=10, help="how many digits (default: 10)")
    _computing(parser)
    add("--checkpoint", metavar="FILE", help="save to this file, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")


def _method(parser: ArgumentParser, *names: str) -> None:
    parser.add_argument("--method", metavar="NAME", help=f"{', '.join(names)} (default: the first)")


def make_parser() -> ArgumentParser:
    parser = _Parser(
        prog="pinth",
        description="The digits of pi at any position, without the digits before them.",
        epilog="Exit status: 0 success, 1 wrong digits found, 2 bad use or input, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"pinth {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.add_argument("--json", action="store_true", help="print the result as JSON")
        return sub

    for name, text in (
        ("digits", "print digits from a position on"),
        ("plan", "say what method, time and memory that would take"),
    ):
        _window(sub := command(name, text))
        _method(sub, "auto", *METHODS)

    _window(sub := command("check", "compute digits by independent methods, and compare"))
    sub.add_argument(
        "--methods", "--method", nargs="+", action="extend", metavar="NAME",
        help="which to use, apart by spaces or commas (default: ones of comparable speed)",
    )  # fmt: skip

    sub = command("expand", "print all the digits up to a position")
    sub.add_argument("places", type=whole_number, help="how many digits after the point")
    _computing(sub)
    _method(sub, *ENGINES)
    sub.add_argument("--output", "-o", metavar="FILE", help="write them here, atomically")
    sub.add_argument(
        "--group", type=whole_number, nargs="?", const=10, default=0, metavar="N",
        help="N digits to a group (default: no groups; 10 if N is left out)",
    )  # fmt: skip
    sub.add_argument(
        "--line", type=whole_number, metavar="N", help="N digits to a line (default: five groups)"
    )

    sub = command("verify", "check a file of digits")
    sub.add_argument("file", help="text, gzip or .ycd; - for standard input")
    sub.add_argument("--start", type=whole_number, help="the position of an excerpt's first digit")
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
        "--plot", metavar="FILE", help="save the plots; then no group runs unless named"
    )

    command("info", "show the version, the kernel in use, and what this process may use")
    return parser
