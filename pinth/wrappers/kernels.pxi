# Which kernels there are, and which one is in use.

def kernels():
    """{name: whether this CPU runs it} for each kernel built, the best first."""
    cdef int i = 0
    found = {}
    while c.kernel_at(i):
        found[c.kernel_at(i).name.decode()] = bool(c.kernel_runs_here(c.kernel_at(i)))
        i += 1
    return found


_KERNELS = kernels()


def kernel():
    """The name of the kernel in use: PINTH_KERNEL, or the best that this CPU runs."""
    usable = [name for name, runs in _KERNELS.items() if runs]
    name = os.environ.get("PINTH_KERNEL", "").strip().lower() or usable[0]
    if name in usable:
        return name
    if name in _KERNELS:
        cause = "this CPU lacks those instructions"
    elif name in ("avx512", "avx2", "neon"):
        cause = "that kernel is not built for this architecture"
    else:
        cause = "there is no such kernel"
    raise ValueError(f"PINTH_KERNEL is {name!r}, but {cause}; use one of {', '.join(usable)}")


cdef const c.Kernel *chosen_kernel() except NULL:
    return c.kernel_at(list(_KERNELS).index(kernel()))
