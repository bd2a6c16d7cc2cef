"""A checkpoint file in use: locked against other runs, and replaced atomically.

The lock is on the file itself, so the system frees it however the process ends. Each new version
is locked before it takes the old one's name.
"""

from __future__ import annotations

import errno
import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO
from weakref import WeakSet

from pinth.errors import CheckpointError
from pinth.running.record import MAGIC, Record, decode, encode
from pinth.support.wording import warn

_ENOTSUPP = 524  # Linux's own, which has no name outside it; DVS and Lustre let it out
# How a file system says that it lacks a call.
_LACKING = (errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, _ENOTSUPP)
_open_files: WeakSet[BinaryIO] = WeakSet()


def _close_all() -> None:
    """A forked child would share each lock, and hold it after its parent was killed."""
    for file in list(_open_files):
        file.close()


os.register_at_fork(after_in_child=_close_all)


def _open(path: str, flags: int) -> BinaryIO:
    try:
        descriptor = os.open(path, flags | os.O_NONBLOCK, 0o666)  # a pipe must not hang us
    except IsADirectoryError:
        descriptor = os.open(path, os.O_RDONLY)
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise CheckpointError(f"{path!r} is not a pinth checkpoint: it is not a regular file")
    _open_files.add(file := open(descriptor, "r+b" if flags & os.O_RDWR else "rb", buffering=0))  # noqa: SIM115
    return file


def _write_all(file: BinaryIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]


@contextmanager
def _if_supported(*also: int) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        if cause.errno not in (*_LACKING, *also):
            raise


def _read(file: BinaryIO, path: str) -> Record:
    data = file.read(len(MAGIC))
    return decode(data + file.read() if data == MAGIC else data, repr(path))


def peek(path: str) -> Record | None:
    """The saved record, if there is one, without taking the lock."""
    with suppress(FileNotFoundError), _open(path, os.O_RDONLY) as file:
        return _read(file, path)
    return None


class Checkpoint:
    def __init__(self, path: str) -> None:
        self._name, self._path = path, os.path.realpath(path)
        folder, base = os.path.split(self._path)
        self._draft = os.path.join(folder, f".{base}.pinth-draft")
        self._held: BinaryIO | None = None
        self._failing = self._unlocked = False

    def load(self) -> Record | None:
        """Take the lock, and read the file if there is one."""
        with suppress(FileNotFoundError):
            try:
                self._held = self._locked(self._path, os.O_RDWR)
            except OSError as cause:  # a file that we may not write can still give its answer
                if cause.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
                    raise
                self._held = self._locked(self._path, os.O_RDONLY)
        return _read(self._held, self._name) if self._held else None

    def _in_use(self) -> CheckpointError:
        return CheckpointError(f"{self._name!r} is in use by another run")

    def _lock(self, file: BinaryIO) -> None:
        """NFS gives an exclusive lock only on a file that is open for writing."""
        try:
            fcntl.flock(file, fcntl.LOCK_NB | (fcntl.LOCK_EX if file.writable() else fcntl.LOCK_SH))
        except OSError as cause:
            if cause.errno in (errno.EAGAIN, errno.EACCES):  # the second, where fcntl stands in
                raise self._in_use() from None
            if cause.errno not in (*_LACKING, errno.ENOLCK):
                raise
            if not self._unlocked:
                why = os.strerror(errno.ENOTSUP) if cause.errno == _ENOTSUPP else cause.strerror
                text = f"{self._name!r} cannot be locked ({why}); the run goes on"
                warn(text)
            self._unlocked = True

    def _locked(self, path: str, flags: int) -> BinaryIO:
        file = _open(path, flags)
        try:
            self._lock(file)
            with suppress(FileNotFoundError):
                # If the name has moved on to another file, a live run moved it.
                if os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                    return file
            raise self._in_use()
        except BaseException:
            file.close()
            raise

    def write(self, record: Record) -> None:
        """Raises OSError on failure, and leaves the last version whole."""
        try:
            self._replace(encode(record))
        except OSError as cause:
            text = f"the checkpoint cannot be written: {cause.strerror}"
            raise OSError(cause.errno, text, self._name) from None

    def _replace(self, data: bytes) -> None:
        try:
            draft = self._locked(self._draft, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW)
        except (OSError, Warning):  # but a draft that is in use is another run's
            with suppress(OSError):
                os.unlink(self._draft)
            raise
        try:
            if self._held:
                with _if_supported(errno.EPERM, errno.EACCES):  # some file systems have no modes
                    os.fchmod(draft.fileno(), stat.S_IMODE(os.fstat(self._held.fileno()).st_mode))
            elif os.path.exists(self._path):
                raise self._in_use()
            draft.truncate()
            _write_all(draft, data)
            with _if_supported():
                os.fsync(draft.fileno())
            os.replace(self._draft, self._path)
        except BaseException:
            with draft, suppress(OSError):
                os.unlink(self._draft)
            raise
        old, self._held = self._held, draft
        if old:
            old.close()

    def save(self, record: Record) -> None:
        """As write, but a failure only warns, once: the work is worth more than the file."""
        try:
            self.write(record)
            self._failing = False
        except (OSError, CheckpointError) as cause:
            if not self._failing:
                warn(f"{cause}; the run goes on")
            self._failing = True

    def close(self) -> None:
        if self._held:
            with suppress(OSError):  # a child that C code forked may share the descriptor
                fcntl.flock(self._held, fcntl.LOCK_UN)
            self._held.close()
