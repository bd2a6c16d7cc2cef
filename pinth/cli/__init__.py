"""The `pinth` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from pinth.cli import commands
from pinth.cli.output import prepare_streams, say
from pinth.cli.parser import parse
from pinth.support import system
from pinth.support.wording import in_the_commands_words


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or with the process's own. Returns the exit status."""
    prepare_streams()
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        with warnings.catch_warnings(), in_the_commands_words():
            warnings.showwarning = say  # type: ignore[assignment]
            status: int = getattr(commands, args.command)(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        saved = getattr(args, "checkpoint", None)
        say("interrupted; the same command resumes from the checkpoint" if saved else "interrupted")
        return system.INTERRUPTED_STATUS
    except Exception as error:  # Python's own status for it would be 1, which means wrong digits
        if system.is_broken_pipe(error):  # the reader has had enough, as `head` does
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return system.BROKEN_PIPE_STATUS
        say(f"error: {str(error) or type(error).__name__}")
        return 2
    return status
