"""A checkpoint file in use: locked against other runs, and replaced atomically.

The lock is on the file itself, so the system frees it however the process ends. Each new version
is written to a draft, and locked before it takes the old one's name.
"""

from __future__ import annotations

import errno
import os
from contextlib import suppress
from typing import BinaryIO
from weakref import WeakSet

from pinth.errors import CheckpointError
from pinth.running.record import MAGIC, Record, decode, encode
from pinth.support import system
from pinth.support.wording import warn

_open_files: WeakSet[BinaryIO] = WeakSet()


def _close_all() -> None:
    """A forked child would share each lock, and would still hold it if its parent were killed."""
    for file in list(_open_files):
        file.close()


system.in_forked_child(_close_all)


def _open(path: str, *, write: bool = False, create: bool = False) -> BinaryIO:
    file = system.open_regular(path, write=write, create=create)
    if file is None:
        raise CheckpointError(f"{path!r} is not a pinth checkpoint: it is not a regular file")
    _open_files.add(file)
    return file


def _write_all(file: BinaryIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]


def _read(file: BinaryIO, path: str) -> Record:
    """A file that is no checkpoint may be long, so only its start is read."""
    data = file.read(len(MAGIC))
    return decode(data + file.read() if data == MAGIC else data, repr(path))


def peek(path: str) -> Record | None:
    """The saved record, if there is one, without taking the lock."""
    with suppress(FileNotFoundError), _open(path) as file:
        return _read(file, path)
    return None


class Checkpoint:
    """The file at `path`, which need not exist yet. `close` releases it."""

    def __init__(self, path: str) -> None:
        self._name = path
        self._path = os.path.realpath(path)
        folder, base = os.path.split(self._path)
        self._draft = os.path.join(folder, f".{base}.pinth-draft")
        self._held: BinaryIO | None = None  # the current version, locked
        self._warned_of_saving = False
        self._warned_of_locks = False

    def load(self) -> Record | None:
        """Take the lock, and read the file if there is one."""
        with suppress(FileNotFoundError):
            try:
                self._held = self._open_locked(self._path, write=True)
            except OSError as cause:  # a file that we may not write can still give its answer
                if cause.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
                    raise
                self._held = self._open_locked(self._path)
        return _read(self._held, self._name) if self._held else None

    def _in_use(self) -> CheckpointError:
        return CheckpointError(f"{self._name!r} is in use by another run")

    def _lock(self, file: BinaryIO) -> None:
        try:
            if not system.try_lock(file):
                raise self._in_use()
        except system.NoLocks as cause:
            if not self._warned_of_locks:
                warn(f"{self._name!r} cannot be locked ({cause.strerror}); the run goes on")
            self._warned_of_locks = True

    def _open_locked(self, path: str, *, write: bool = False, create: bool = False) -> BinaryIO:
        file = _open(path, write=write, create=create)
        try:
            self._lock(file)
            if not system.is_named(file, path):  # a live run has moved the name to another file
                raise self._in_use()
        except BaseException:
            file.close()
            raise
        return file

    def write(self, record: Record) -> None:
        """Replace the file with this record. On an OSError, the last version stays whole."""
        try:
            self._replace(encode(record))
        except OSError as cause:
            text = f"the checkpoint cannot be written: {cause.strerror}"
            raise OSError(cause.errno, text, self._name) from None

    def _replace(self, data: bytes) -> None:
        try:
            draft = self._open_locked(self._draft, write=True, create=True)
        except (OSError, Warning):  # but not a CheckpointError: then the draft is another run's
            with suppress(OSError):
                os.unlink(self._draft)
            raise
        try:
            if not self._held and os.path.exists(self._path):  # another run has just made it
                raise self._in_use()
            draft.truncate()
            _write_all(draft, data)
            system.replace_with(draft, self._draft, self._path)
        except BaseException:
            with draft, suppress(OSError):
                os.unlink(self._draft)
            raise
        old = self._held
        self._held = draft
        if old:
            old.close()

    def save(self, record: Record) -> None:
        """As `write`, but a failure only warns, and once: the work is worth more than the file."""
        try:
            self.write(record)
            self._warned_of_saving = False
        except (OSError, CheckpointError) as cause:
            if not self._warned_of_saving:
                warn(f"{cause}; the run goes on")
            self._warned_of_saving = True

    def close(self) -> None:
        if self._held:
            system.unlock(self._held)  # a child that C code has forked may share the descriptor
            self._held.close()
