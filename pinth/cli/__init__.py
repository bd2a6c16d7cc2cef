"""The `pinth` command."""

import os
import signal
import sys
import warnings
from collections.abc import Sequence

from pinth.cli import commands
from pinth.cli.output import say
from pinth.cli.parser import parse


def main(argv: Sequence[str] | None = None) -> int:
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = say  # type: ignore[assignment]
            status: int = getattr(commands, args.command)(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        saved = getattr(args, "checkpoint", None)
        say("interrupted; the same command resumes from the checkpoint" if saved else "interrupted")
        return 128 + signal.SIGINT
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except Exception as error:  # Python's own status for it would be 1, which means wrong digits
        say(f"error: {str(error) or type(error).__name__}")
        return 2
    return status
