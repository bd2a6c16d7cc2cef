"""Builds wheels for every platform, on x86-64 Linux, and checks them.

`python tools/wheels.py [TARGET ...]` leaves them in wheelhouse/. gcc compiles for Linux and
Windows, since the kernels are tuned with it. Zig's linker binds the Linux ones to an old glibc.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from conda import ROOT, environment

WHEELHOUSE = ROOT / "wheelhouse"
ZIG = f"{sys.executable} -m ziglang cc -target"
MINGW = "x86_64-w64-mingw32-gcc-posix"
GLIBC = 17  # the minor version of the oldest that the wheels run on


class Target(NamedTuple):
    platform: str  # as a wheel's name has it
    headers: str  # the environment that has Python's headers for it
    compiler: str
    linker: str


def _linux(machine: str, headers: str) -> Target:
    linker = f"{ZIG} {machine}-linux-gnu.2.{GLIBC}"
    return Target(f"manylinux_2_{GLIBC}_{machine}", headers, f"{machine}-linux-gnu-gcc", linker)


def _macos(machine: str, name: str) -> Target:
    zig = f"{ZIG} {machine}-macos.11.0"
    return Target(f"macosx_11_0_{name}", "macos", zig, f"{zig} -undefined dynamic_lookup")


TARGETS = {
    "linux": _linux("x86_64", "oldest"),
    "free-threaded": _linux("x86_64", "free-threaded"),
    "aarch64": _linux("aarch64", "aarch64"),
    "windows": Target("win_amd64", "windows", MINGW, MINGW),
    "macos-arm64": _macos("aarch64", "arm64"),
    "macos-x86_64": _macos("x86_64", "x86_64"),
}


def tool(name: str, *arguments: object) -> str:
    """The output of one of this environment's Python tools, which must succeed."""
    command = [sys.executable, "-m", name, *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def _builder(name: str) -> Path:
    """The Python that runs the build. Only a free-threaded one can build for its own kind."""
    if name != "free-threaded":
        return Path(sys.executable)
    python = environment(name) / "bin" / "python"
    extras = ["--requirement", ROOT / "pyproject.toml", "--extra", "build"]
    tool("uv", "pip", "install", "--quiet", "--python", python, "build", *extras)
    return python


def build(name: str) -> Path:
    """The wheel for that target."""
    target = TARGETS[name]
    home = environment(target.headers)
    headers = next(home.glob("include/**/Python.h")).parent
    settings = {
        "_PYTHON_HOST_PLATFORM": target.platform,
        "CC": target.compiler,
        "CFLAGS": f"-Wall -Werror -DNDEBUG -fwrapv -I{headers}",
        "LDSHARED": f"{target.linker} -shared -s",
        "LDFLAGS": f"-L{home / 'libs'}" if name == "windows" else "",
    }
    out = ROOT / "build" / "wheel"
    for stale in (out, *ROOT.glob(f"build/lib.{target.platform}-*")):
        shutil.rmtree(stale, ignore_errors=True)
    command = [_builder(name), "-m", "build", "--wheel", "--no-isolation", "--outdir", out]
    command.append(f"--config-setting=--build-option=--plat-name={target.platform}")
    done = subprocess.run(command, cwd=ROOT, env=os.environ | settings, capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    WHEELHOUSE.mkdir(exist_ok=True)
    (wheel,) = out.iterdir()
    return wheel.replace(WHEELHOUSE / wheel.name)


def _check_glibc(wheel: Path) -> None:
    """auditwheel sees only symbols that have a version. One that the old glibc lacks has none."""
    shown = " ".join(tool("auditwheel", "show", wheel).split())
    tag = re.search(r'platform tag: "manylinux_2_(\d+)_', shown)
    if not tag or int(tag[1]) > GLIBC:
        sys.exit(shown)
    folder = ROOT / "build" / "wheel"
    shutil.unpack_archive(wheel, folder, "zip")
    (library,) = folder.glob("pinth/*.so")
    symbols = subprocess.check_output(["nm", "--dynamic", library], text=True)
    if unbound := re.findall(r" U (?!_?Py)(\w+)$", symbols, re.MULTILINE):
        sys.exit(f"{wheel.name} needs what glibc 2.{GLIBC} lacks: {', '.join(unbound)}")


def check(wheel: Path) -> None:
    if "manylinux" in wheel.name:
        _check_glibc(wheel)
    if "abi3" in wheel.name:
        tool("abi3audit", "--strict", wheel)


if __name__ == "__main__":
    for target_name in sys.argv[1:] or TARGETS:
        built = build(target_name)
        check(built)
        print(built.relative_to(ROOT), flush=True)
