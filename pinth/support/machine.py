"""What this process may use: CPUs and memory, within container and address-space limits."""

import os
import re
import resource
from collections.abc import Iterator
from pathlib import Path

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
    """The folders of this process's control group and those above it, in either version."""
    for line in _read(_PROC / "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            # The kernel may list "cpuacct,cpu" for what is mounted as "cpu,cpuacct", or as "cpu".
            mounts = {
                controllers,
                ",".join(sorted(controllers.split(","))),
                controllers and controller,
            }
            yield from (
                _CGROUP / at / folder for at in mounts for folder in (group, *group.parents)
            )


def cpu_count() -> int:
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


def free_memory(threads: int = 1) -> int:
    """How far the process can grow, if it starts that many threads."""
    room = _field(_read(_PROC / "meminfo"), "MemAvailable")
    if room is None:
        room = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for group in _groups("memory"):
        for limit_file, used_file, fields in (
            ("memory.max", "memory.current", _CACHE),
            ("memory.high", "memory.current", _CACHE),  # past it, the group is throttled
            ("memory.limit_in_bytes", "memory.usage_in_bytes", _OLD_CACHE),
        ):
            if (limit := _read(group / limit_file).strip()).isdigit():
                used, stat = int(_read(group / used_file) or 0), _read(group / "memory.stat")
                clean = sum(sign * (_field(stat, name) or 0) for name, sign in fields.items())
                room = min(room, int(limit) - used + max(clean, 0))
    for kind, name in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        most = resource.getrlimit(kind)[0]
        if most != resource.RLIM_INFINITY:
            left = most - (status(name) or 0)
            room = min(room, max(left - threads * _THREAD_ADDRESSES, left // 8))
    return max(room, 0)
