"""Messages, and a file that is replaced whole or not at all."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from pinth.support import system
from pinth.support.wording import printable

_DRAFT_PREFIX = ".pinth-expand-"
_DRAFT_PATTERN = _DRAFT_PREFIX + "[0-9a-f]" * 16


def say(text: object, *details: object) -> None:
    """One line on standard error. It also stands in for `warnings.showwarning`."""
    if sys.stderr is not None:  # or print would take standard output
        print(f"pinth: {printable(str(text))}", file=sys.stderr)


def prepare_streams() -> None:
    """Have standard output end its lines alike on every system, and take any character.

    One that the code page or the locale lacks is written as an escape, as on standard error.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", newline="\n")


def _new_draft(folder: str) -> tuple[BinaryIO, str]:
    """An empty file and its path. First it removes the drafts of runs that were killed."""
    for draft in Path(folder).glob(_DRAFT_PATTERN):
        system.remove_if_abandoned(str(draft))
    while True:
        path = os.path.join(folder, _DRAFT_PREFIX + os.urandom(8).hex())
        if file := system.new_draft(path):
            return file, path


@contextmanager
def replacing(path: str) -> Iterator[TextIO]:
    """A file that takes the place of `path` if the block ends well. A bad path fails at once."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe is written into
        with open(path, "w", encoding="ascii", newline="\n") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    with system.unwinding_on_termination():
        try:
            draft, draft_path = _new_draft(os.path.dirname(target))
        except OSError as cause:
            raise OSError(cause.errno, cause.strerror, path) from None
        try:
            with io.TextIOWrapper(draft, encoding="ascii", newline="\n") as file:
                yield file
                system.replace_with(file, draft_path, target)
        except BaseException:
            with suppress(FileNotFoundError):
                os.unlink(draft_path)
            raise
