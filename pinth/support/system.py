"""Every call that pinth's Python makes to the operating system, where systems differ.

That covers what this process may use (CPUs and memory, within the limits of its container and its
address space), locks and modes of files, `fork`, and signals. kernels/system/ does this for C.
"""

from __future__ import annotations

import errno
import fcntl
import os
import re
import resource
import signal
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, BinaryIO

from pinth._core import signal_handler

_PROC = Path("/proc")
_CGROUP = Path("/sys/fs/cgroup")
# The clean file cache, which a control group gives up when asked. In both versions.
_CACHE = {"active_file": 1, "inactive_file": 1, "file_dirty": -1, "file_writeback": -1}
_OLD_CACHE = {f"total_{name.removeprefix('file_')}": sign for name, sign in _CACHE.items()}
# glibc reserves a 64 MiB arena beside each thread's 8 MiB stack, while addresses last.
_THREAD_ADDRESSES = 72 << 20


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _field(page: str, name: str) -> int | None:
    """A line such as "VmHWM:  12 kB" or "inactive_file 4096", in bytes."""
    match = re.search(rf"^{name}:?\s+(\d+)( kB)?", page, re.MULTILINE)
    return int(match[1]) * (1024 if match[2] else 1) if match else None


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, in either version."""
    for line in _read(_PROC / "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        names = controllers.split(",")
        if not controllers:  # version 2 has one tree for all controllers
            mounts = {""}
        elif controller in names:
            # The kernel may list "cpuacct,cpu" for what is mounted as "cpu,cpuacct", or as "cpu".
            mounts = {controllers, ",".join(sorted(names)), controller}
        else:
            continue
        group = Path(path.lstrip("/"))
        for mount in mounts:
            for folder in (group, *group.parents):
                yield _CGROUP / mount / folder


def cpu_count() -> int:
    """The CPUs that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    for group in _groups("cpu"):
        quota = _read(group / "cpu.max") or " ".join(
            _read(group / name) for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        )
        if match := re.match(r"(\d+)\s+([1-9]\d*)", quota):
            count = min(count, -(-int(match[1]) // int(match[2])))
    return max(count, 1)


def status(name: str) -> int | None:
    """A size from the kernel's status page for this process, where there is one."""
    return _field(_read(_PROC / "self/status"), name)


def _room_in_groups() -> Iterator[int]:
    """The bytes that each limit of a control group leaves."""
    for group in _groups("memory"):
        for limit_file, used_file, fields in (
            ("memory.max", "memory.current", _CACHE),
            ("memory.high", "memory.current", _CACHE),  # past it, the group is throttled
            ("memory.limit_in_bytes", "memory.usage_in_bytes", _OLD_CACHE),
        ):
            limit = _read(group / limit_file).strip()
            if limit.isdigit():
                used = int(_read(group / used_file) or 0)
                page = _read(group / "memory.stat")
                clean = sum(sign * (_field(page, name) or 0) for name, sign in fields.items())
                yield int(limit) - used + max(clean, 0)


def _room_in_addresses(threads: int) -> Iterator[int]:
    """The bytes that each limit of the address space leaves."""
    for kind, name in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        most = resource.getrlimit(kind)[0]
        if most != resource.RLIM_INFINITY:
            left = most - (status(name) or 0)
            yield max(left - threads * _THREAD_ADDRESSES, left // 8)


def free_memory(threads: int = 1) -> int:
    """How many bytes the process can grow by, if it starts that many threads."""
    room = _field(_read(_PROC / "meminfo"), "MemAvailable")
    if room is None:
        room = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return max(min([room, *_room_in_groups(), *_room_in_addresses(threads)]), 0)


# Files

_ENOTSUPP = 524  # Linux's own, which has no name outside it; DVS and Lustre let it out
# The errors by which a file system says that it lacks a call.
_LACKING = (errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, _ENOTSUPP)


class NoLocks(OSError):
    """The file system has no locks."""


@contextmanager
def _if_supported(*also: int) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        if cause.errno not in (*_LACKING, *also):
            raise


def open_regular(path: str, *, write: bool = False, create: bool = False) -> BinaryIO | None:
    """The file, unbuffered, or None if it is a folder, a pipe or a device. It never waits.

    With `create`, a missing file is made, and a symbolic link is an error.
    """
    flags = os.O_NONBLOCK | (os.O_RDWR if write else os.O_RDONLY)
    if create:
        flags |= os.O_CREAT | os.O_NOFOLLOW
    try:
        descriptor = os.open(path, flags, 0o666)
    except IsADirectoryError:
        return None
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        return None
    return open(descriptor, "r+b" if write else "rb", buffering=0)


def try_lock(file: IO[Any]) -> bool:
    """Lock the file until it is closed, unless another process has. Raises NoLocks.

    NFS gives an exclusive lock only on a file that is open for writing, so others get a shared one.
    """
    try:
        fcntl.flock(file, fcntl.LOCK_NB | (fcntl.LOCK_EX if file.writable() else fcntl.LOCK_SH))
    except OSError as cause:
        if cause.errno in (errno.EAGAIN, errno.EACCES):  # the second, where fcntl stands in
            return False
        if cause.errno not in (*_LACKING, errno.ENOLCK):
            raise
        number = errno.ENOTSUP if cause.errno == _ENOTSUPP else cause.errno
        raise NoLocks(number, os.strerror(number)) from None
    return True


def unlock(file: IO[Any]) -> None:
    """Release the lock now, even if a forked child still has the file open."""
    with suppress(OSError):
        fcntl.flock(file, fcntl.LOCK_UN)


def is_named(file: IO[Any], path: str) -> bool:
    """Whether the path still leads to this open file."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), os.stat(path))
    except FileNotFoundError:
        return False


def replace_with(draft: IO[Any], draft_path: str, path: str) -> None:
    """Sync the open draft, and give it the name `path` in one step.

    It gets the permissions of the file that it replaces, if there is one.
    """
    draft.flush()
    try:
        mode = stat.S_IMODE(os.stat(path).st_mode)
    except FileNotFoundError:
        mode = None
    if mode is not None:
        with _if_supported(errno.EPERM, errno.EACCES):  # some file systems have no modes
            os.fchmod(draft.fileno(), mode)
    with _if_supported():
        os.fsync(draft.fileno())
    os.replace(draft_path, path)


def read_at(file: IO[bytes], offset: int, size: int) -> bytes:
    """Up to `size` bytes from that offset. The file's own position stays."""
    return os.pread(file.fileno(), size, offset)


# Processes and signals

INTERRUPTED_STATUS = 128 + signal.SIGINT  # a shell's exit statuses for those signals
BROKEN_PIPE_STATUS = 128 + signal.SIGPIPE


def peak_of_children() -> int:
    """The largest peak resident size, in bytes, of the child processes that have ended."""
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss


def ctrl_c_timer(seconds: float) -> threading.Timer:
    """A timer that, once started, interrupts this process as Ctrl-C would."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))


def in_forked_child(action: Callable[[], object]) -> None:
    """Have each child that this process forks run the action first."""
    os.register_at_fork(after_in_child=action)


def hold_across_fork(lock: threading.RLock) -> None:
    """Have each fork wait for the lock, so that a child never finds it taken by a lost thread."""
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )


class _Terminated(BaseException):
    """Unwinds the stack. Its argument is the signal's number."""


def _die_of(number: int) -> None:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def _unwinding_on(number: int) -> Iterator[None]:
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal_handler(number) != signal.SIG_DFL:
        yield
        return
    owner: int | None = os.getpid()

    def unwind(*details: object) -> None:
        if os.getpid() != owner:  # a forked worker, or a handler that chains to this one
            _die_of(number)
        signal.signal(number, signal.SIG_IGN)
        raise _Terminated(number)

    signal.signal(number, unwind)
    ours = signal_handler(number), unwind
    try:
        yield
    except _Terminated as cause:
        if cause.args != (number,):
            raise
        _die_of(number)
        raise SystemExit(128 + number) from None  # process 1 ignores its own signals
    finally:
        owner = None
        now = signal_handler(number), signal.getsignal(number)
        if now in (ours, (signal.SIG_IGN, signal.SIG_IGN)):
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Let SIGTERM or SIGHUP unwind the block, and then end the process as it would have.

    A handler of the program's own stays in charge, also one that was set from C, which Python's
    `signal` does not know of.
    """
    with _unwinding_on(signal.SIGTERM), _unwinding_on(signal.SIGHUP):
        yield
