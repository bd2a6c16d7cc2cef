"""Messages, and a file that is replaced whole or not at all."""

import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from pinth.support.wording import printable


def say(text: object, *details: object) -> None:
    if sys.stderr is not None:  # or print would take standard output
        print(f"pinth: {printable(str(text))}", file=sys.stderr)


@contextmanager
def replacing(path: str) -> Iterator[TextIO]:
    """A file that takes the place of `path` if the block ends well. A bad path fails at once."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe is written into
        with open(path, "w", encoding="ascii") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    try:
        descriptor, draft = tempfile.mkstemp(dir=os.path.dirname(target), prefix=".pinth-")
    except OSError as cause:
        raise OSError(cause.errno, cause.strerror, path) from None
    try:
        with open(descriptor, "w", encoding="ascii") as file:
            yield file
            file.flush()
            os.umask(mask := os.umask(0))
            mode = os.stat(target).st_mode if os.path.exists(target) else 0o666 & ~mask
            os.fchmod(descriptor, stat.S_IMODE(mode))
            os.fsync(descriptor)
        os.replace(draft, target)
    except BaseException:
        os.unlink(draft)
        raise
