"""The build finds what the machine offers. A wheel that missed it would be right, but slow."""

import platform

import numpy

from pinth import _core


def test_a_capable_cpu_gets_its_best_kernel(monkeypatch):
    """NumPy's own probe of the CPU is the witness."""
    monkeypatch.delenv("PINTH_KERNEL", raising=False)
    core = numpy._core if int(numpy.__version__.split(".")[0]) >= 2 else numpy.core
    has = core._multiarray_umath.__cpu_features__
    if platform.machine().lower() in ("aarch64", "arm64"):
        allowed = {"neon"}
    elif has["AVX512F"] and has["AVX512DQ"]:
        # macOS saves the registers of AVX-512 only for a thread that has used them.
        allowed = {"avx512", "avx2"} if platform.system() == "Darwin" else {"avx512"}
    else:
        allowed = {"avx2" if has["AVX2"] and has["FMA3"] else "scalar"}
    assert _core.kernel() in allowed


def test_short_products_are_gmps():
    assert _core.uses_gmp()
