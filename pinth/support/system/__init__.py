"""Every call that pinth's Python makes to the operating system, where systems differ.

kernels/system/ does the same for C.
"""

import sys

from pinth.support.system.files import InUse, NotRegular
from pinth.support.system.limits import GMP_BITS, cpu_count, free_memory
from pinth.support.system.processes import (
    BROKEN_PIPE_STATUS,
    INTERRUPTED_STATUS,
    ctrl_c_timer,
    hold_across_fork,
    in_forked_child,
    is_broken_pipe,
    stopping_on_ctrl_c,
    unwinding_on_termination,
)
from pinth.support.system.resident import peak_of_children, peak_resident, resident, start_peak

if sys.platform == "win32":
    from pinth.support.system.windows_files import (
        HeldFile,
        new_draft,
        open_regular,
        remove_if_abandoned,
        replace_with,
    )
else:
    from pinth.support.system.posix_files import (
        HeldFile,
        new_draft,
        open_regular,
        remove_if_abandoned,
        replace_with,
    )

__all__ = [
    "BROKEN_PIPE_STATUS",
    "GMP_BITS",
    "INTERRUPTED_STATUS",
    "HeldFile",
    "InUse",
    "NotRegular",
    "cpu_count",
    "ctrl_c_timer",
    "free_memory",
    "hold_across_fork",
    "in_forked_child",
    "is_broken_pipe",
    "new_draft",
    "open_regular",
    "peak_of_children",
    "peak_resident",
    "remove_if_abandoned",
    "replace_with",
    "resident",
    "start_peak",
    "stopping_on_ctrl_c",
    "unwinding_on_termination",
]
