"""The `pinth` command."""

import os
import signal
import sys
import warnings
from collections.abc import Sequence

from pinth.cli import commands
from pinth.cli.parser import make_parser
from pinth.support.wording import printable


def _say(text: object, *details: object) -> None:
    print(f"pinth: {printable(str(text))}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    args = make_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _say  # type: ignore[assignment]
            status: int = getattr(commands, args.command)(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        saved = getattr(args, "checkpoint", None)
        _say(
            "interrupted; the same command resumes from the checkpoint" if saved else "interrupted"
        )
        return 128 + signal.SIGINT
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (ValueError, TypeError, MemoryError, OSError, ImportError, RuntimeError) as error:
        _say(f"error: {str(error) or type(error).__name__}")
        return 2
    return status
