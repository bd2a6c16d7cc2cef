"""Environments from conda-forge, for any platform. They are kept in build/conda."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# For each environment: its platform, and its packages.
ENVIRONMENTS = {
    "oldest": ("linux-64", "python=3.10"),
    "newest": ("linux-64", "python=3.15"),
    "free-threaded": ("linux-64", "python=3.14 python-freethreading"),
    "aarch64": ("linux-aarch64", "python=3.14"),
    "windows": ("win-64", "python=3.13"),
    "macos": ("osx-arm64", "python=3.12"),
    "actionlint": ("linux-64", "actionlint"),
}


def environment(name: str) -> Path:
    """Its folder. It is made if it is not there yet."""
    folder = ROOT / "build" / "conda" / name
    finished = folder / ".finished"
    if not finished.exists():
        platform, packages = ENVIRONMENTS[name]
        create = ["micromamba", "create", "--yes", "--quiet", "--channel", "conda-forge"]
        place = ["--prefix", str(folder), "--platform", platform]
        subprocess.run([*create, *place, *packages.split()], check=True)
        finished.touch()
    return folder


def python_version(name: str) -> str:
    """Such as "3.13"."""
    return ENVIRONMENTS[name][1].split()[0].removeprefix("python=")
