"""Builds the extension. Everything else is in pyproject.toml."""

import hashlib
import os
import re
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = "pinth/_core.pyx"
FOR_WINDOWS = sysconfig.get_platform().startswith("win")  # tools/wheels.py can set the platform
# With the stable ABI, one wheel serves every CPython from 3.10 on. Free-threaded ones lack it.
STABLE = not sysconfig.get_config_var("Py_GIL_DISABLED")
# No -march: each kernel names its own instructions, and is chosen at run time. The lane kernels
# are exact only if the compiler neither fuses nor reorders their floating-point operations.
FLAGS = ["-std=gnu11", "-ffp-contract=off", "-fno-fast-math", "-fvisibility=hidden"]
# Python's own -g doubles the time of the lane kernels. It stays only if CFLAGS asks for it.
FLAGS += [] if "-g" in os.environ.get("CFLAGS", "").split() else ["-g0"]
FLAGS += ["-DPy_LIMITED_API=0x030A0000"] if STABLE else []
# On Windows, gcc keeps vectors on a stack that it has not aligned for them: its bug 54412.
FLAGS += ["-DMS_WIN64=", "-Wa,-muse-unaligned-vector-move"] if FOR_WINDOWS else []
# These take several times as long at -O3, and run no faster.
LEVELS = {CORE: "-O1", "pinth/kernels/powers/wide.c": "-O2"}
SLOWEST = (CORE, "pinth/kernels/targets/")


def is_fresh(built: Path) -> bool:
    """Whether it is newer than each file that the compiler listed beside it."""
    try:
        listed = re.findall(r"(?:\\ |[^\s\\])+", built.with_suffix(".d").read_text())[1:]
        newest = max(os.stat(name.replace("\\ ", " ")).st_mtime_ns for name in listed)
        return newest < built.stat().st_mtime_ns
    except (OSError, ValueError):
        return False


class Build(build_ext):
    """Compiles the files side by side, and only those that an edit has touched."""

    def finalize_options(self) -> None:
        super().finalize_options()
        if os.name == "nt":
            self.compiler = "mingw32"  # MSVC has neither 128-bit integers nor gcc's vectors

    def get_ext_filename(self, fullname: str) -> str:
        name = super().get_ext_filename(fullname)
        return name.replace(".abi3.so", ".pyd") if FOR_WINDOWS else name

    def build_extension(self, ext: Extension) -> None:
        sources = sorted(ext.sources, key=lambda source: not source.startswith(SLOWEST))
        with ThreadPoolExecutor(self.parallel or os.cpu_count()) as pool:
            objects = list(pool.map(self.compiled, sources))
        target = self.get_ext_fullpath(ext.name)
        self.compiler.force = True  # the objects may be older than one with other flags
        self.compiler.link_shared_object(
            objects, target, libraries=ext.libraries, extra_postargs=ext.extra_link_args
        )

    def compiled(self, source: str) -> str:
        flags = [*FLAGS, LEVELS.get(source, "-O3"), "-MMD"]
        if source == CORE:
            (source,) = cythonize([source], build_dir="build/cython", quiet=True)[0].sources
        # Each command has a folder of its own, which outlasts pip's temporary one.
        command = repr([self.compiler.compiler_so, flags, self.get_ext_filename("core")])
        folder = f"build/objects/{hashlib.sha256(command.encode()).hexdigest()[:12]}"
        (built,) = self.compiler.object_filenames([source], output_dir=folder)
        if self.force or not is_fresh(Path(built)):
            self.compiler.compile([source], folder, None, ["pinth/kernels"], extra_postargs=flags)
        return built


core = Extension("pinth._core", [CORE, *sorted(glob("pinth/kernels/*/*.c"))], py_limited_api=STABLE)
if FOR_WINDOWS:
    version = "3" if STABLE else sysconfig.get_config_var("py_version_nodot") + "t"
    core.libraries = [f"python{version}"]
    core.extra_link_args = ["-static"]  # so that it needs none of the compiler's own DLLs
else:
    core.libraries = ["m", "dl", "pthread"]

setup(
    ext_modules=[core],
    cmdclass={"build_ext": Build},
    options={"bdist_wheel": {"py_limited_api": "cp310"}} if STABLE else {},
)
