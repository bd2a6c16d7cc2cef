"""What posix_files.py and windows_files.py have in common.

A file is replaced atomically by writing a *draft* beside it, and giving the draft its name.
"""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, BinaryIO

ENOTSUPP = 524  # Linux's own, which has no name outside it; DVS and Lustre let it out
# The errors by which a file system says that it lacks a call.
LACKING = (errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, ENOTSUPP)


class InUse(Exception):
    """Another process, or another call in this one, holds the file."""


class NotRegular(Exception):
    """The path, which is the argument, names a folder, a pipe or a device."""


@contextmanager
def if_supported(*also: int) -> Iterator[None]:
    """Pass over an error that says that the file system lacks a call, or has one of those codes."""
    try:
        yield
    except OSError as cause:
        if cause.errno not in (*LACKING, *also):
            raise


def hidden_beside(path: str, ending: str) -> str:
    """The path of a file `.NAME.ending`, in the folder of the file NAME."""
    folder, name = os.path.split(path)
    return os.path.join(folder, f".{name}.{ending}")


def open_with_flags(path: str, flags: int) -> BinaryIO:
    """The file, unbuffered. Raises NotRegular."""
    if os.path.isdir(path):
        raise NotRegular(path)
    descriptor = os.open(path, flags, 0o666)
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise NotRegular(path)
    return open(descriptor, "r+b" if flags & os.O_RDWR else "rb", buffering=0)


def sync(file: IO[Any]) -> None:
    """Wait until all that was written is on the disk."""
    file.flush()
    with if_supported():
        os.fsync(file.fileno())
