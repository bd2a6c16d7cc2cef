"""Installs pinth's wheel in another Python, and runs the tests there.

`python tools/environments.py NAME [PYTEST ARGUMENTS]`, for a NAME of conda.py. The name
"actionlint" checks the GitHub workflow instead.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import wheels
from conda import ROOT, environment, python_version

UV_PLATFORMS = {"windows": "x86_64-pc-windows-msvc", "aarch64": "aarch64-manylinux_2_34"}


def install(name: str, home: Path) -> None:
    wheel = wheels.build(name if name in wheels.TARGETS else "linux")
    if name in UV_PLATFORMS:
        version = python_version(name)
        library = home / "Lib" if name == "windows" else home / "lib" / f"python{version}"
        place = ["--target", library / "site-packages", "--only-binary", ":all:"]
        place += ["--python-platform", UV_PLATFORMS[name], "--python-version", version]
    else:
        place = ["--python", home / "bin" / "python", "--compile-bytecode"]
    wanted = ["--reinstall-package", "pinth", f"pinth[test] @ {wheel}"]
    wheels.tool("uv", "pip", "install", "--quiet", *place, *wanted)


def _add_bcryptprimitives(home: Path) -> None:
    """Packages in Rust, such as one of Jupyter's, need this library, which wine 8 lacks."""
    exports = home / "bcryptprimitives.def"
    exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n", encoding="utf-8")
    subprocess.run(
        [wheels.MINGW, "-shared", "-o", exports.with_suffix(".dll"), exports], check=True
    )


def under_wine(home: Path) -> list[str]:
    """The command for a Windows Python. It also sets up wine's own folder."""
    os.environ["WINEPREFIX"] = str(ROOT / "build" / "wine")
    os.environ["WINEDEBUG"] = "-all"
    # No installers for .NET and HTML. And Microsoft's C library, which conda-forge's Python brings.
    os.environ["WINEDLLOVERRIDES"] = "mscoree,mshtml=;ucrtbase=n,b"
    (home / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)  # wine 8 crashes in it
    _add_bcryptprimitives(home)
    subprocess.run(["wine", "winecfg", "-v", "win10"], check=True)
    return ["wine", str(home / "python.exe")]


def under_qemu(home: Path) -> list[str]:
    """The command for an AArch64 Python. It names itself, so that it can start its own kind."""
    script = home / "bin" / "emulated-python"
    python = home / "bin" / f"python{python_version('aarch64')}"
    qemu = f"{shutil.which('qemu-aarch64')} -L /usr/aarch64-linux-gnu -0 {script}"
    script.write_text(f'#!/bin/sh\nexec {qemu} {python} "$@"\n', encoding="utf-8")
    script.chmod(0o755)
    return [str(script)]


def python_of(name: str, home: Path) -> list[str]:
    if name == "windows":
        return under_wine(home)
    if name == "aarch64":
        return under_qemu(home)
    if name == "free-threaded":
        os.environ["PYTHON_GIL"] = "0"  # or another package of the tests could turn it on
    return [str(home / "bin" / "python")]


def run_tests(name: str, arguments: list[str]) -> int:
    """They run in a copy of the checkout that lacks the package, so they import the wheel."""
    home = environment(name)
    install(name, home)
    with tempfile.TemporaryDirectory() as folder:
        for part in ("tests", "tools", "docs"):
            shutil.copytree(ROOT / part, Path(folder, part))
        for file in (*ROOT.glob("*.md"), ROOT / "LICENSE", ROOT / "pyproject.toml"):
            shutil.copy(file, folder)
        has_paths = any(argument.startswith("tests") for argument in arguments)
        pytest = ["-m", "pytest", "--numprocesses=2", "--dist=worksteal", "-rsfE", "--pyargs"]
        pytest += arguments if has_paths else ["tests", "pinth", *arguments]
        # Wine's Python cannot use a file as a standard stream, so they are all pipes.
        command = [*python_of(name, home), *pytest]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, cwd=folder, **pipes) as process:
            for data in iter(process.stdout.read1, b""):
                os.write(sys.stdout.fileno(), data)
        return process.returncode


if __name__ == "__main__":
    chosen, *rest = sys.argv[1:]
    if chosen == "actionlint":
        workflows = ROOT.glob(".github/workflows/*.yml")
        sys.exit(subprocess.call([environment(chosen) / "bin" / "actionlint", *workflows]))
    sys.exit(run_tests(chosen, rest))
