"""The CPUs and the memory that this process may use, within its container and its address space."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from pinth._core import available_memory

# GMP ends the process if a number would have so many bits. It counts limbs in an int, and bits in a
# long, which has only 32 bits on Windows.
GMP_BITS = 1 << 32 if sys.platform == "win32" else 1 << 37

_PROC = Path("/proc")
_CGROUP = Path("/sys/fs/cgroup")
# The clean file cache, which a control group gives up when asked. In both versions.
_CACHE = {"active_file": 1, "inactive_file": 1, "file_dirty": -1, "file_writeback": -1}
_OLD_CACHE = {f"total_{name.removeprefix('file_')}": sign for name, sign in _CACHE.items()}
# glibc reserves a 64 MiB arena beside each thread's 8 MiB stack, while addresses last.
_THREAD_ADDRESSES = 72 << 20


def _read(path: Path) -> str:
    """One of the pages in which Linux describes the process. Other systems have none."""
    try:
        return path.read_text(errors="replace") if sys.platform == "linux" else ""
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
    """A size from the kernel's status page for this process, on Linux."""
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
    if sys.platform == "win32":
        return
    import resource

    for kind, name in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        most = resource.getrlimit(kind)[0]
        if most != resource.RLIM_INFINITY:
            left = most - (status(name) or 0)
            yield max(left - threads * _THREAD_ADDRESSES, left // 8)


def free_memory(threads: int = 1) -> int:
    """How many bytes the process can grow by, if it starts that many threads."""
    room = _field(_read(_PROC / "meminfo"), "MemAvailable")
    if room is None:
        room = available_memory()
        if not room and sys.platform != "win32":
            room = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return max(min([room, *_room_in_groups(), *_room_in_addresses(threads)]), 0)
