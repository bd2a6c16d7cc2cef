"""What the benchmark measures."""

from typing import Any, NamedTuple

from pinth.problem.constants import CONSTANTS


class Case(NamedTuple):
    label: str
    trial: str  # a function of trials.py
    arguments: dict[str, Any]
    needs: str | None = None  # a module that may not be installed
    once: bool = False  # too long to repeat


def _extract(label: str, start: int, count: int = 10, once: bool = False, **options: Any) -> Case:
    return Case(label, "extract", {"start": start, "count": count, **options}, once=once)


def _tree(power: int, mebibytes: int, once: bool = False) -> Case:
    label, memory = f"gourdon-tree 10^{power} in {mebibytes} MiB", mebibytes << 20
    return _extract(label, 10**power, once=once, method="gourdon-tree", memory=memory, workers=2)


def _expand(method: str, power: int, workers: int = 1) -> Case:
    label = f"{method}, 10^{power} digits, {workers} thread{'s' * (workers > 1)}"
    return Case(label, "expand", {"places": 10**power, "method": method, "workers": workers})


def _peer(name: str, module: str | None, power: int) -> Case:
    arguments = {"peer": name, "start": 10**power}
    return Case(f"{name}, all 10^{power} digits", "peer", arguments, module, once=power > 7)


def _on_dask(label: str, start: int, **options: Any) -> Case:
    return Case(f"{label}, 2 Dask workers", "dask", {"start": start, **options}, "distributed")


GROUPS: dict[str, list[Case]] = {
    "decimal": [
        _extract("gourdon 10^5, 1 thread", 10**5, method="gourdon", workers=1),
        _extract("gourdon 10^6, 1 thread", 10**6, method="gourdon", workers=1),
        _extract("gourdon 10^6, 2 threads", 10**6, method="gourdon", workers=2),
        _extract("gourdon 10^6, 2 threads, 100 digits", 10**6, 100, method="gourdon", workers=2),
        _extract("auto 10^6, 2 threads", 10**6, workers=2),
        _peer("python-flint", "flint", 6),
        _peer("mpmath", "mpmath", 6),
        Case("decimal_digit(i) for i < 100,000", "loop", {}),
        Case("import pinth, beyond gmpy2", "importing", {}),
        Case("Ctrl-C to prompt, gourdon 10^8", "interrupt", {"start": 10**8, "method": "gourdon"}),
    ],
    "hex": [
        _extract("bellard 10^6, 1 thread", 10**6, base=16, method="bellard", workers=1),
        Case("SymPy pi_hex_digits 10^6", "sympy_hex", {"start": 10**6}, "sympy"),
        _extract("bbp 10^8, 1 thread", 10**8, base=16, method="bbp", workers=1),
        _extract("bellard 10^8, 1 thread", 10**8, base=16, method="bellard", workers=1),
        _extract("bellard 10^8, 2 threads", 10**8, base=16, method="bellard", workers=2),
    ],
    "record": [
        _extract("gourdon 4 x 10^6, 2 threads", 3_999_991, once=True, method="gourdon", workers=2),
        _extract("gourdon-paper 10^5, 2 threads", 10**5, method="gourdon-paper", workers=2),
        _extract("plouffe 10^4, 1 thread", 9_991, method="plouffe", workers=1),
    ],
    "tree": [
        _tree(7, 4, once=True),
        *(_tree(7, size) for size in (16, 64, 256)),
        _peer("python-flint", "flint", 7),
    ],
    "engines": [
        _expand("chudnovsky", 7),
        _expand("chudnovsky", 7, workers=2),
        _peer("python-flint", "flint", 7),
        _peer("mpmath", "mpmath", 7),
        _expand("agm", 7),
        _peer("gmpy2.const_pi", None, 7),
        *(_expand(method, 6) for method in ("chudnovsky", "sine", "machin")),
    ],
    "constants": [
        _extract(
            f"{name} 10^{power} in 16 MiB", 10**power - 9, constant=name, method="gourdon-tree",
            memory="16MiB", workers=2,
        )
        for power in (5, 6)
        for name in CONSTANTS
    ],
    "files": [
        Case("read 10^7 digits on one line", "read", {"count": 10**7, "grouped": False}),
        Case("read 10^7 digits in groups", "read", {"count": 10**7, "grouped": True}),
        Case("read 10^8 digits in groups", "read", {"count": 10**8, "grouped": True}),
        Case("verify 10^7 digits, 2 threads", "verify", {"count": 10**7}),
        _expand("chudnovsky", 7, workers=2),
    ],
    "cluster": [
        _extract("hex 10^9, 2 threads", 10**9, base=16, workers=2),
        _on_dask("hex 10^9", 10**9, base=16),
        _extract("decimal 10^7, 2 threads", 10**7, workers=2),
        _on_dask("decimal 10^7", 10**7),
    ],
    "projection": [
        Case(f"{name} on 1,000 cores, projected", "projection", {"cores": 1000, **job}, once=True)
        for name, job in (
            ("decimal 10^10", {"start": 10**10, "memory": "256MiB"}),
            ("hex 10^15", {"start": 10**15, "base": 16}),
        )
    ],
    "far": [
        _tree(8, 128, once=True),
        _peer("python-flint", "flint", 8),
    ],
}  # fmt: skip
QUICK = ("decimal", "hex")
