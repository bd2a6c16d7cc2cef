"""How much memory this process has in use. The benchmark and the tests measure growth by it."""

from __future__ import annotations

import sys
from contextlib import suppress
from pathlib import Path

from pinth.support.system.limits import status

if sys.platform == "win32":

    def _working_set() -> tuple[int, int]:
        """Its peak and its present size."""
        import ctypes

        # PROCESS_MEMORY_COUNTERS has two 32-bit fields, and then eight sizes.
        counters = (ctypes.c_size_t * 9)()
        this_process = ctypes.c_void_p(-1)
        ask = ctypes.WinDLL("kernel32", use_last_error=True).K32GetProcessMemoryInfo
        if not ask(this_process, counters, ctypes.sizeof(counters)):
            raise ctypes.WinError(ctypes.get_last_error())
        return counters[1], counters[2]

    def peak_resident() -> int:
        """The most bytes that have been resident."""
        return _working_set()[0]

    def resident() -> int:
        """The bytes that are resident now."""
        return _working_set()[1]

    def peak_of_children() -> int:
        """Windows does not keep this, so it is 0."""
        return 0

else:
    import resource

    def _peak_of(whom: int) -> int:
        unit = 1 if sys.platform == "darwin" else 1024
        return unit * resource.getrusage(whom).ru_maxrss

    def peak_resident() -> int:
        """The most bytes that have been resident."""
        return status("VmHWM") or _peak_of(resource.RUSAGE_SELF)

    def resident() -> int:
        """The bytes that are resident now, or their peak where the system does not tell."""
        return status("VmRSS") or peak_resident()

    def peak_of_children() -> int:
        """The largest peak resident size, in bytes, of the child processes that have ended."""
        return _peak_of(resource.RUSAGE_CHILDREN)


def start_peak() -> int:
    """The resident size now. Linux starts the peak afresh from it, and other systems cannot."""
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
    return resident()
