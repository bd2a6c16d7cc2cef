"""Builds the extension. Everything else is in pyproject.toml."""

import hashlib
import os
import re
from concurrent.futures import ThreadPoolExecutor
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = "pinth/_core.pyx"
# No -march: each kernel names its own instructions, and is chosen at run time. The lane kernels
# are exact only if the compiler neither fuses nor reorders their floating-point operations.
FLAGS = ["-std=gnu11", "-ffp-contract=off", "-fno-fast-math", "-fvisibility=hidden"]
# Python's own -g doubles the time of the lane kernels. It stays only if CFLAGS asks for it.
FLAGS += [] if "-g" in os.environ.get("CFLAGS", "").split() else ["-g0"]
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

    def build_extension(self, ext: Extension) -> None:
        sources = sorted(ext.sources, key=lambda source: not source.startswith(SLOWEST))
        with ThreadPoolExecutor(self.parallel or os.cpu_count()) as pool:
            objects = list(pool.map(self.compiled, sources))
        target = self.get_ext_fullpath(ext.name)
        self.compiler.force = True  # the objects may be older than one with other flags
        self.compiler.link_shared_object(objects, target, libraries=ext.libraries)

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


sources = [CORE, *sorted(glob("pinth/kernels/*/*.c"))]
core = Extension("pinth._core", sources, libraries=["m", "dl", "pthread"])

setup(ext_modules=[core], cmdclass={"build_ext": Build})
