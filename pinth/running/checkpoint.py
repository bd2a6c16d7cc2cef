"""A checkpoint file in use: locked against other runs, and replaced atomically."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from pinth.errors import CheckpointError
from pinth.running.record import MAGIC, Record, decode, encode
from pinth.support import system
from pinth.support.wording import warn


@contextmanager
def _as_checkpoint_errors(path: str) -> Iterator[None]:
    try:
        yield
    except system.InUse:
        raise CheckpointError(f"{path!r} is in use by another run") from None
    except system.NotRegular as cause:
        text = f"{cause.args[0]!r} is not a pinth checkpoint: it is not a regular file"
        raise CheckpointError(text) from None


def _read(file: BinaryIO, path: str) -> Record:
    """A file that is no checkpoint may be long, so only its start is read."""
    data = file.read(len(MAGIC))
    return decode(data + file.read() if data == MAGIC else data, repr(path))


def peek(path: str) -> Record | None:
    """The saved record, if there is one, without taking the lock."""
    with (
        _as_checkpoint_errors(path),
        suppress(FileNotFoundError),
        system.open_regular(path) as file,
    ):
        return _read(file, path)
    return None


class Checkpoint:
    """The file at `path`, which need not exist yet. `close` releases it."""

    def __init__(self, path: str) -> None:
        self._name = path
        self._file = system.HeldFile(os.path.realpath(path), self._warn_of_locks)
        self._warned_of_saving = False
        self._warned_of_locks = False

    def _warn_of_locks(self, cause: str) -> None:
        if not self._warned_of_locks:
            warn(f"{self._name!r} cannot be locked ({cause}); the run goes on")
        self._warned_of_locks = True

    def load(self) -> Record | None:
        """Take the lock, and read the file if there is one."""
        with _as_checkpoint_errors(self._name):
            return self._file.read(lambda file: _read(file, self._name))

    def write(self, record: Record) -> None:
        """Replace the file with this record. On an OSError, the last version stays whole."""
        try:
            with _as_checkpoint_errors(self._name):
                self._file.replace(encode(record))
        except OSError as cause:
            text = f"the checkpoint cannot be written: {cause.strerror}"
            raise OSError(cause.errno, text, self._name) from None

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
        self._file.close()
