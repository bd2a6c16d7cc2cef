"""Files that are locked and replaced atomically, on Linux and macOS.

The lock is on the file itself, so the system frees it however the process ends. Each new version
is locked before it takes the old one's name.
"""

from __future__ import annotations

import errno
import fcntl
import os
import stat
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, BinaryIO, TypeVar
from weakref import WeakSet

from pinth.support.system import files
from pinth.support.system.files import InUse, NotRegular
from pinth.support.system.processes import in_forked_child

assert sys.platform != "win32"

T = TypeVar("T")

_open_files: WeakSet[BinaryIO] = WeakSet()


def _close_all() -> None:
    """A forked child would share each lock, and would still hold it if its parent were killed."""
    for file in list(_open_files):
        file.close()


in_forked_child(_close_all)


class _NoLocks(OSError):
    """The file system has no locks."""


def open_regular(path: str, flags: int = os.O_RDONLY) -> BinaryIO:
    """The file, unbuffered. It never waits, as for a pipe. Raises NotRegular."""
    file = files.open_with_flags(path, flags | os.O_NONBLOCK)
    _open_files.add(file)
    return file


def _try_lock(file: IO[Any]) -> bool:
    """Lock the file until it is closed, unless another process has. Raises _NoLocks.

    NFS gives an exclusive lock only on a file that is open for writing, so others get a shared one.
    """
    try:
        fcntl.flock(file, fcntl.LOCK_NB | (fcntl.LOCK_EX if file.writable() else fcntl.LOCK_SH))
    except OSError as cause:
        if cause.errno in (errno.EAGAIN, errno.EACCES):  # the second, where fcntl stands in
            return False
        if cause.errno not in (*files.LACKING, errno.ENOLCK):
            raise
        number = errno.ENOTSUP if cause.errno == files.ENOTSUPP else cause.errno
        raise _NoLocks(number, os.strerror(number)) from None
    return True


def _is_named(file: IO[Any], path: str) -> bool:
    """Whether the path still leads to this open file."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), os.stat(path))
    except FileNotFoundError:
        return False


def _write_all(file: BinaryIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]


def new_draft(path: str) -> BinaryIO | None:
    """A new file, which `remove_if_abandoned` spares while it is open.

    It is None if another process took the file for an abandoned one, just before it was locked.
    """
    file = open(path, "xb")  # noqa: SIM115
    try:
        if _try_lock(file) and _is_named(file, path):
            return file
    except OSError:
        return file
    file.close()
    return None


def remove_if_abandoned(path: str) -> None:
    """Remove a file that `new_draft` made, unless some process still has it open."""
    with suppress(OSError, NotRegular), open_regular(path, os.O_RDWR) as file:
        if _try_lock(file):
            os.unlink(path)


def replace_with(draft: IO[Any], draft_path: str, path: str) -> None:
    """Sync the open draft, and give it the name `path` in one step.

    It gets the permissions of the file that it replaces, if there is one.
    """
    # Some file systems have no modes.
    with suppress(FileNotFoundError), files.if_supported(errno.EPERM, errno.EACCES):
        os.fchmod(draft.fileno(), stat.S_IMODE(os.stat(path).st_mode))
    files.sync(draft)
    os.replace(draft_path, path)


class HeldFile:
    """The file at `path`, which need not exist yet. It is held from its first use until `close`.

    Each method raises InUse if another holds it. Where the file system has no locks, it calls
    `without_locks` with the cause, and goes on.
    """

    def __init__(self, path: str, without_locks: Callable[[str], None]) -> None:
        self._path = path
        self._draft = files.hidden_beside(path, "pinth-draft")
        self._without_locks = without_locks
        self._held: BinaryIO | None = None  # the current version, locked

    def read(self, reader: Callable[[BinaryIO], T]) -> T | None:
        """What `reader` makes of the file, or None if there is no file."""
        with suppress(FileNotFoundError):
            try:
                self._held = self._open_locked(self._path, os.O_RDWR)
            except OSError as cause:  # a file that we may not write can still be read
                if cause.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
                    raise
                self._held = self._open_locked(self._path, os.O_RDONLY)
        return reader(self._held) if self._held else None

    def _lock(self, file: BinaryIO) -> None:
        try:
            if not _try_lock(file):
                raise InUse
        except _NoLocks as cause:
            self._without_locks(str(cause.strerror))

    def _open_locked(self, path: str, flags: int) -> BinaryIO:
        file = open_regular(path, flags)
        try:
            self._lock(file)
            if not _is_named(file, path):  # its holder has moved the name to another file
                raise InUse
        except BaseException:
            file.close()
            raise
        return file

    def replace(self, data: bytes) -> None:
        """Give the file that content. On an OSError, the last version stays whole."""
        try:
            draft = self._open_locked(self._draft, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW)
        except (OSError, Warning):  # but not InUse: then the draft is another's
            with suppress(OSError):
                os.unlink(self._draft)
            raise
        try:
            if not self._held and os.path.exists(self._path):  # another has just made it
                raise InUse
            draft.truncate()
            _write_all(draft, data)
            replace_with(draft, self._draft, self._path)
        except BaseException:
            with draft, suppress(OSError):
                os.unlink(self._draft)
            raise
        old = self._held
        self._held = draft
        if old:
            old.close()

    def close(self) -> None:
        if self._held:
            with suppress(OSError):  # a child that C code has forked may share the descriptor
                fcntl.flock(self._held, fcntl.LOCK_UN)
            self._held.close()
