"""Files that are locked and replaced atomically, on Windows. It offers what posix_files.py does.

Windows cannot replace a file that is open. So a held file stays closed, and its lock is a second
file, `.NAME.pinth-lock`. Only one handle can have that open, and the system deletes it when the
handle is closed, however the process ends.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, BinaryIO, TypeVar

from pinth.support.system import files
from pinth.support.system.files import InUse

assert sys.platform == "win32"

T = TypeVar("T")

# The arguments and errors of CreateFileW.
_READ_AND_WRITE = 0xC0000000
_SHARE_NOTHING = 0
_OPEN_ALWAYS = 4
_DELETE_ON_CLOSE = 0x04000000
_INVALID_HANDLE = -1
_SHARING_VIOLATION = 32

# Seconds between tries to replace a file. A virus scanner or a reader may have it open briefly.
_PAUSES = (0.001, 0.01, 0.03, 0.1, 0.3, 0.5)


def open_regular(path: str) -> BinaryIO:
    """The file, unbuffered. Raises NotRegular."""
    return files.open_with_flags(path, os.O_RDONLY | os.O_BINARY)


def new_draft(path: str) -> BinaryIO | None:
    """A new file, which `remove_if_abandoned` spares while it is open."""
    return open(path, "xb")


def remove_if_abandoned(path: str) -> None:
    """Remove a file that `new_draft` made. Windows refuses that while some process has it open."""
    with suppress(OSError):
        os.unlink(path)


def replace_with(draft: IO[Any], draft_path: str, path: str) -> None:
    """Sync the open draft, and give it the name `path` in one step. This closes the draft."""
    files.sync(draft)
    draft.close()
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft_path, path)
        time.sleep(pause)
    return os.replace(draft_path, path)


def _open_lock(path: str) -> BinaryIO:
    """Raises InUse, or the OSError of a folder that is missing or may not be written."""
    import ctypes  # only checkpoints need these
    import msvcrt
    from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

    create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    create.argtypes = LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE
    create.restype = ctypes.c_ssize_t
    handle = create(
        path, _READ_AND_WRITE, _SHARE_NOTHING, None, _OPEN_ALWAYS, _DELETE_ON_CLOSE, None
    )
    if handle == _INVALID_HANDLE:
        code = ctypes.get_last_error()
        raise InUse if code == _SHARING_VIOLATION else ctypes.WinError(code)
    return open(msvcrt.open_osfhandle(handle, os.O_NOINHERIT), "rb", buffering=0)


class HeldFile:
    """The file at `path`, which need not exist yet. It is held from its first use until `close`.

    Each method raises InUse if another holds it. Every file system has this kind of lock, so
    `without_locks` is never called.
    """

    def __init__(self, path: str, without_locks: Callable[[str], None]) -> None:
        self._path = path
        self._draft = files.hidden_beside(path, "pinth-draft")
        self._lock: BinaryIO | None = None

    def _hold(self) -> None:
        self._lock = self._lock or _open_lock(files.hidden_beside(self._path, "pinth-lock"))

    def read(self, reader: Callable[[BinaryIO], T]) -> T | None:
        """What `reader` makes of the file, or None if there is no file."""
        with suppress(OSError):  # a file in a folder that we may not write can still be read
            self._hold()
        with suppress(FileNotFoundError), open_regular(self._path) as file:
            return reader(file)
        return None

    def replace(self, data: bytes) -> None:
        """Give the file that content. On an OSError, the last version stays whole."""
        self._hold()
        try:
            with open(self._draft, "wb") as draft:
                draft.write(data)
                replace_with(draft, self._draft, self._path)
        except BaseException:
            with suppress(OSError):
                os.unlink(self._draft)
            raise

    def close(self) -> None:
        if self._lock:
            self._lock.close()
