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


def _remove_stale_drafts(folder: str) -> None:
    """A run holds a lock on its draft. One that can be locked was left by a run that was killed."""
    for draft in Path(folder).glob(_DRAFT_PATTERN):
        with suppress(OSError):
            if file := system.open_regular(str(draft), write=True):
                with file:
                    if system.try_lock(file):
                        draft.unlink()


def _new_draft(folder: str) -> tuple[BinaryIO, str]:
    """An empty file and its path. It is locked, if the file system has locks."""
    while True:
        path = os.path.join(folder, _DRAFT_PREFIX + os.urandom(8).hex())
        file = open(path, "xb")  # noqa: SIM115
        try:
            # Another run may take the file for a stale one, just before it is locked.
            if system.try_lock(file) and system.is_named(file, path):
                return file, path
        except OSError:
            return file, path
        file.close()


@contextmanager
def replacing(path: str) -> Iterator[TextIO]:
    """A file that takes the place of `path` if the block ends well. A bad path fails at once."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe is written into
        with open(path, "w", encoding="ascii") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    _remove_stale_drafts(os.path.dirname(target))
    with system.unwinding_on_termination():
        try:
            draft, draft_path = _new_draft(os.path.dirname(target))
        except OSError as cause:
            raise OSError(cause.errno, cause.strerror, path) from None
        try:
            with io.TextIOWrapper(draft, encoding="ascii") as file:
                yield file
                system.replace_with(file, draft_path, target)
        except BaseException:
            with suppress(FileNotFoundError):
                os.unlink(draft_path)
            raise
