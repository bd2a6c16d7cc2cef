"""Messages, and a file that is replaced whole or not at all."""

import fcntl
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from pinth.support.signals import unwinding_on_termination
from pinth.support.wording import printable

_DRAFT_PREFIX = ".pinth-expand-"


def say(text: object, *details: object) -> None:
    if sys.stderr is not None:  # or print would take standard output
        print(f"pinth: {printable(str(text))}", file=sys.stderr)


def _remove_stale_drafts(folder: str) -> None:
    """A run holds a lock on its draft. One that can be locked was left by a run that was killed."""
    for draft in Path(folder).glob(f"{_DRAFT_PREFIX}{'?' * 8}"):
        with suppress(OSError):
            descriptor = os.open(draft, os.O_WRONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                draft.unlink()
            finally:
                os.close(descriptor)


def _new_draft(folder: str) -> tuple[int, str]:
    """An empty file, locked if the file system has locks: its descriptor, and its path."""
    while True:
        descriptor, draft = tempfile.mkstemp(dir=folder, prefix=_DRAFT_PREFIX)
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        if os.path.exists(draft):  # or else another run took it for stale, just before the lock
            return descriptor, draft
        os.close(descriptor)


def _mode_for(target: str) -> int:
    """The permissions of the file that is there, or else those of a new file."""
    if os.path.exists(target):
        return stat.S_IMODE(os.stat(target).st_mode)
    mask = os.umask(0)
    os.umask(mask)
    return 0o666 & ~mask


@contextmanager
def replacing(path: str) -> Iterator[TextIO]:
    """A file that takes the place of `path` if the block ends well. A bad path fails at once."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe is written into
        with open(path, "w", encoding="ascii") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    _remove_stale_drafts(os.path.dirname(target))
    with unwinding_on_termination():
        try:
            descriptor, draft = _new_draft(os.path.dirname(target))
        except OSError as cause:
            raise OSError(cause.errno, cause.strerror, path) from None
        try:
            with open(descriptor, "w", encoding="ascii") as file:
                yield file
                file.flush()
                os.fchmod(descriptor, _mode_for(target))
                os.fsync(descriptor)
                os.replace(draft, target)  # while it is still locked
        except BaseException:
            with suppress(FileNotFoundError):
                os.unlink(draft)
            raise
