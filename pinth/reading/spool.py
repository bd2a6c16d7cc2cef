"""Keeps digits: in memory up to a share of the budget, and the rest in a temporary file."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from pinth.support.wording import size_text


def share_of(spare: int) -> int:
    return max(spare // 16, 1 << 16)  # so many bytes stay in memory in any budget


@contextmanager
def _on_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"these digits need a temporary file: {error.strerror}"
        advice = 'set TMPDIR to a folder with room, or use the method "spot"'
        raise OSError(error.errno, f"{cause}; {advice}") from None


class Stored:
    __slots__ = "_at", "_file", "_length"

    def __init__(self, file: IO[bytes], at: int, length: int) -> None:
        self._file = file
        self._at = at
        self._length = length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice) -> str:
        wanted = range(self._at, self._at + self._length)[span]
        with _on_disk():
            self._file.seek(wanted.start)
            data = self._file.read(len(wanted))
            if len(data) < len(wanted):
                raise OSError(errno.EIO, "it has been cut short")
        return data.decode("ascii")


class Spool:
    """`spare` is the memory that nothing else is known to need."""

    def __init__(self, spare: int) -> None:
        self._most = share_of(spare)
        self.held = 0
        self._file: IO[bytes] | None = None

    def narrow(self, spare: int) -> None:
        self._most = min(self._most, share_of(spare))

    def keep(self, text: str) -> str | Stored:
        if self.held + len(text) <= self._most:
            self.held += len(text)
            return text
        with _on_disk():
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            at = self._file.seek(0, os.SEEK_END)
            with open(self._file.fileno(), "wb", closefd=False) as buffered:  # it writes all
                buffered.write(text.encode("ascii", "replace"))
        return Stored(self._file, at, len(text))

    def expect(self, size: int) -> None:
        """Fail now if the disk has no room for so many more characters."""
        if (size := size - max(self._most - self.held, 0)) > 0:
            with _on_disk():
                total, _, free = shutil.disk_usage(folder := tempfile.gettempdir())
                if total and size > free:  # some file systems do not tell
                    cause = f"it takes {size_text(size)}, and {folder} has {size_text(free)} free"
                    raise OSError(errno.ENOSPC, cause)

    def close(self) -> None:
        if self._file:
            self._file.close()
