"""Builds the extension. Everything else is in pyproject.toml."""

from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

# No -march: each kernel names its own instructions, and is chosen at run time. The lane kernels
# are exact only if the compiler neither fuses nor reorders their floating-point operations.
FLAGS = ["-std=gnu11", "-O3", "-ffp-contract=off", "-fno-fast-math", "-fvisibility=hidden"]

core = Extension(
    "pinth._core",
    sources=["pinth/_core.pyx", *sorted(glob("pinth/kernels/*/*.c"))],
    depends=sorted(glob("pinth/kernels/**/*.h", recursive=True)),
    include_dirs=["pinth/kernels"],
    libraries=["m", "dl", "pthread"],
    extra_compile_args=FLAGS,
)

setup(ext_modules=cythonize([core], build_dir="build/cython"))
