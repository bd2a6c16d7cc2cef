"""What the benchmark measures."""

from typing import Any, NamedTuple

from pinth.problem.constants import CONSTANTS

OUTSIDE = "outside"  # the trial of a command that the user names


class Case(NamedTuple):
    label: str
    trial: str  # a function of trials.py
    arguments: dict[str, Any]
    needs: str | None = None  # a module that may not be installed
    once: bool = False  # too long to repeat
    compared: bool = False  # it also runs on another environment's pinth, if one is given
    kernel: str | None = None  # to force
    hindsight: tuple[str, ...] = ()  # the labels of the plain choices that give the same digits


def _compared(case: Case) -> Case:
    return case._replace(compared=True)


def _on(kernel: str, case: Case) -> Case:
    return case._replace(label=f"{case.label}, {kernel}", kernel=kernel)


def _extract(label: str, start: int, count: int = 10, once: bool = False, **options: Any) -> Case:
    return Case(label, "extract", {"start": start, "count": count, **options}, once=once)


def _tree(power: int, mebibytes: int, once: bool = False, workers: int = 2) -> Case:
    label = f"gourdon-tree 10^{power} in {mebibytes} MiB"
    memory = mebibytes << 20
    label += f", {workers} thread{'s' * (workers > 1)}" * (workers != 2)
    return _extract(
        label, 10**power, once=once, method="gourdon-tree", memory=memory, workers=workers
    )


def _expand(method: str | None, power: int, workers: int = 1, **options: Any) -> Case:
    """With no method, each release takes its default."""
    label = f"{method or 'expansion'}, 10^{power} digits, {workers} thread{'s' * (workers > 1)}"
    options |= {"places": 10**power, "workers": workers} | ({"method": method} if method else {})
    label += "".join(f", {options[name]}" for name in ("constant", "memory") if name in options)
    return Case(label, "expand", options, once=power > 7)


def _long(base: int, power: int, digits: int, memory: str = "64MiB") -> Case:
    """It ends with the first digits at that power of ten, which are published."""
    label = f"10^{digits} {'hex' if base == 16 else 'decimal'} digits at 10^{power} in {memory}"
    options = {"base": base, "memory": memory, "workers": 2}
    return _extract(
        label, 10**power + 10 - 10**digits, 10**digits, base == 10 or power > 8, **options
    )


def _loop(label: str, start: int, stop: int, once: bool = False, **options: Any) -> Case:
    return Case(label, "positions", {"start": start, "stop": stop, **options}, once=once)


def _beside(plain: Case | list[Case], *loops: Case) -> list[Case]:
    """Some loops, after the plain choices that they are measured against."""
    choices = plain if isinstance(plain, list) else [plain]
    labels = tuple(choice.label for choice in choices)
    return [*choices, *(loop._replace(hindsight=labels) for loop in loops)]


def _search_to(stop: int) -> Case:
    arguments = {"stops": [stop], "memory": "8MiB"}
    return Case(f"a search to {stop:,} in 8 MiB", "searches_in_vain", arguments)


def _repeated(way: str) -> Case:
    arguments = {"way": way, "stop": 2 * 10**6, "times": 20, "memory": "24MiB"}
    return Case(f"the same {way} 20 times, in 24 MiB", "repeated", arguments)


def _walks(label: str, steps: int) -> Case:
    return Case(
        label, "walks", {"start": 10**7, "gap": 10**6, "count": 70, "steps": steps}, once=True
    )


def _peer(name: str, module: str | None, power: int, threads: int = 1) -> Case:
    arguments = {"peer": name, "start": 10**power, "threads": threads}
    label = f"{name}, all 10^{power} digits, {threads} thread{'s' * (threads > 1)}"
    return Case(label, "peer", arguments, module, once=power > 7)


def _default(power: int, workers: int) -> Case:
    label = f"auto 10^{power}, {workers} thread{'s' * (workers > 1)}"
    return _compared(_extract(label, 10**power, once=power > 7, workers=workers))


def _with_outside_peer(case: Case) -> list[Case]:
    """The case, and then the outside command on the same digits and as many threads."""
    given = case.arguments
    start, count = (1, given["places"]) if "places" in given else (given["start"], given["count"])
    arguments = {"start": start, "count": count, "threads": given["workers"]}
    label = f"outside peer, {case.label.partition(' ')[2]}"
    return _beside(case, Case(label, OUTSIDE, arguments, once=case.once))


def _constant_beside(peer: str, constant: str, power: int) -> list[Case]:
    arguments = {"peer": peer, "constant": constant, "places": 10**power}
    needs = "mpmath" if peer == "mpmath" else None
    theirs = Case(f"the same by {peer}, {constant}", "constant_by_peer", arguments, needs)
    return _beside(_expand(None, power, 2, constant=constant), theirs)


def _as_numbers(function: str, base: int) -> Case:
    arguments = {"function": function, "count": 10**7, "base": base}
    return Case(f"{function}, 10^7 digits in base {base}", "as_numbers", arguments)


def _prose(label: str, line: str) -> Case:
    return Case(f"read 10^5 lines {label}", "read_prose", {"line": line, "count": 10**5})


def _hex(method: str, power: int, workers: int = 1, once: bool = False) -> Case:
    label = f"{method} hex 10^{power}, {workers} thread{'s' * (workers > 1)}"
    return _extract(label, 10**power, once=once, base=16, method=method, workers=workers)


def _on_dask(label: str, start: int, **options: Any) -> Case:
    return Case(f"{label}, 2 Dask workers", "dask", {"start": start, **options}, "distributed")


_PRODUCT = Case("a product of 10^7 bits", "product", {"bits": 10**7, "own": True})
_ADJACENT = list(range(10**4, 10**6 + 1, 10**4))
_WHILE_BUSY = {"start": 100, "places": 2 * 10**7}
_VAST = {"start": 10**10, "memory": "8GiB", "after": 20}
_GOURDON = _extract("gourdon 10^6, 1 thread", 10**6, method="gourdon", workers=1)
_BUSY = {"start": 10**7, "method": "gourdon-tree", "memory": 16 << 20, "workers": 1}
_BILLION = {"places": 10**9, "memory": "2.5GiB", "workers": 2}
_SIXTEEN_ON_THE_TAIL = {"start": 10**8, "method": "madhava", "workers": 16}
_MADHAVA: dict[str, Any] = {"method": "madhava", "workers": 2}
_SIXTEEN = {"start": 10**8, "memory": 64 << 20, "workers": 16}
_TEAMS = {"start": 10**10, "cores": 1024, "threads": 64, "like": 3 * 10**8, "memory": "8GiB"}

GROUPS: dict[str, list[Case]] = {
    "decimal": [
        _compared(_extract("gourdon 10^5, 1 thread", 10**5, method="gourdon", workers=1)),
        _compared(_GOURDON),
        _extract("gourdon 10^6, 2 threads", 10**6, method="gourdon", workers=2),
        _extract("gourdon 10^6, 2 threads, 100 digits", 10**6, 100, method="gourdon", workers=2),
        _compared(_tree(6, 256)),
        _compared(_tree(6, 256, workers=1)),
        _default(6, workers=2),
        _peer("python-flint", "flint", 6, threads=2),
        _peer("mpmath", "mpmath", 6),
        Case("import pinth, beyond gmpy2", "importing", {}),
        Case("Ctrl-C to prompt, gourdon 10^8", "interrupt", {"start": 10**8, "method": "gourdon"}),
        Case("Ctrl-C to prompt, gourdon-tree 10^10", "interrupt", _VAST, once=True),
    ],
    "default": [
        *(case for power in (6, 7) for workers in (1, 2)
          for case in _with_outside_peer(_default(power, workers))),
        *_beside(
            _extract("splitting 10^7, 2 threads", 10**7, method="splitting", workers=2),
            _extract("madhava 10^7, 2 threads", 10**7, method="madhava", workers=2),
        ),
        _compared(_tree(6, 4)),
        _compared(_tree(7, 16)),
    ],
    "far-default": [
        *(case for workers in (1, 2) for case in _with_outside_peer(_default(8, workers))),
        *(
            _extract(f"madhava 10^8 in {size}", 10**8, once=True, memory=size, **_MADHAVA)
            for size in ("160MiB", "100MiB")
        ),
        _compared(_tree(8, 64, once=True)),
    ],
    "hex": [
        _compared(_hex("auto", 6)),
        _compared(_hex("auto", 8)),
        _hex("bellard", 8),
        _hex("bbp", 8),
        _compared(_hex("auto", 9)),
        _hex("auto", 9, workers=2),
        _on("avx2", _hex("bbp-primes", 9)),
        _on("avx2", _hex("bellard", 9, once=True)),
        Case("SymPy pi_hex_digits 10^6", "sympy_hex", {"start": 10**6}, "sympy", once=True),
    ],
    "loops": [
        *_beside(
            _expand(None, 6, workers=2),
            _loop("1,000 scattered positions under 10^6", 0, 10**6, some=1000),
            _loop("the same, between calls in 2 MiB", 0, 10**6, some=1000, between="2MiB"),
            Case("the first 10^6 items of Digits()", "items", {"count": 10**6}),
            Case("find 300 numbers of five digits", "searches", {"count": 300, "length": 5}),
            Case("search 100 adjacent ranges to 10^6", "searches_in_vain", {"stops": _ADJACENT}),
        ),
        *_beside(
            Case("that expansion, read digit by digit", "expand_and_read", {"places": 10**6}),
            _compared(_loop("decimal_digit(i) for i < 10^6", 0, 10**6)),
        ),
        *_beside(
            _extract("2 x 10^6 digits in 24 MiB", 1, 2 * 10**6, memory="24MiB"),
            *map(_repeated, ("take", "slice", "blocks")),
        ),
        *_beside(
            _extract("3 x 10^6 hex digits", 1, 3 * 10**6, base=16, method="splitting"),
            _loop("400 scattered among the last 2 x 10^6", 10**6, 3 * 10**6, some=400, base=16),
        ),
        *_beside(
            _extract("5,000 hex digits at 10^7", 10**7, 5000, base=16, method="bbp-primes"),
            _loop("the same one by one", 10**7, 10**7 + 5000, base=16),
        ),
        *_beside(
            _extract("2,000 at 10^6 in 4 MiB", 10**6, 2000, method="gourdon-tree", memory="4MiB"),
            _loop("those one by one", 10**6, 10**6 + 2000, memory="4MiB"),
        ),
        *_beside(
            _extract("one call at 3 x 10^6", 3 * 10**6, 1),
            Case("16 threads that ask for it", "together", {"start": 3 * 10**6, "threads": 16}),
        ),
        *_beside(
            _expand(None, 7, workers=2),
            Case("find a string at 10^7", "search", {"pattern": "5348955897"}),
            Case("the digit at 10^7, then the first five", "far_then_near", {"start": 10**7}),
        ),
        *_beside(
            Case("the digit at 100", "beside_expansion", {"start": 100, "places": 0}),
            Case("the same, while 2 x 10^7 are expanded", "beside_expansion", _WHILE_BUSY),
        ),
        *_beside(_search_to(3_370_000), _search_to(3_400_000)),
        *_beside(_walks("70 far hex digits", 1), _walks("70 walks from them, in turn", 10)),
        _compared(Case("10^6 calls for kept digits, in order", "kept", {"pages": 1})),
        _compared(Case("the same, from ten pages in turn", "kept", {"pages": 10})),
    ],
    "far-loops": _beside(
        _extract("10^6 hex digits at 10^9", 10**9, 10**6, once=True, base=16),
        _loop("300 scattered among them", 10**9, 10**9 + 10**6, once=True, some=300, base=16),
    ),
    "expansions": [
        *(case for power in (6, 7)
          for case in _with_outside_peer(_compared(_expand(None, power, workers=2)))),
        *(_peer("python-flint", "flint", power, threads=2) for power in (6, 7)),
        _peer("mpmath", "mpmath", 6),
        _peer("gmpy2.const_pi", None, 6),
        *(_compared(_expand(None, 6, 2, constant=name)) for name in list(CONSTANTS)[1:]),
    ],
    "long-expansions": [
        *_with_outside_peer(_compared(_expand(None, 8, workers=2))),
        _compared(_expand(None, 8, workers=2, memory="512MiB")),
        Case("find a string at 10^8", "search", {"pattern": "0187751592"}, once=True),
    ],
    "billion": [
        _compared(Case("10^9 digits to a file in 2.5 GiB", "expand_to_file", _BILLION, once=True)),
        _compared(_extract("auto 10^9 in 2 GiB", 10**9 - 9, once=True, workers=2, memory="2GiB")),
    ],
    "windows": [
        *(
            case
            for base in (16, 10)
            for case in (_long(base, 8, 1), _compared(_long(base, 8, 5)), _long(base, 8, 6))
        ),
    ],
    "far-windows": [_long(16, 9, 6), _long(16, 10, 6)],
    "auto": [
        _extract(f"{name} 10^{power}, {method}", 10**power, constant=name, method=method)
        for power in (5, 6)
        for name, constant in CONSTANTS.items()
        for method in ("auto", "splitting", "gourdon-tree")[: 2 + bool(constant.series)]
    ],
    "products": [
        _PRODUCT,
        _on("avx2", _PRODUCT),
        Case("the same by gmpy2", "product", {"bits": 10**7, "own": False}),
    ],
    "kernels": [
        *(_compared(_on(kernel, _tree(6, 256))) for kernel in ("avx2", "scalar")),
        _compared(_on("avx2", _GOURDON)),
    ],
    "record": [
        _extract("gourdon 4 x 10^6, 2 threads", 3_999_991, once=True, method="gourdon", workers=2),
        _extract("gourdon-paper 10^5, 2 threads", 10**5, method="gourdon-paper", workers=2),
        _extract("plouffe 10^4, 1 thread", 9_991, method="plouffe", workers=1),
    ],
    "tree": [
        _tree(7, 4, once=True),
        _tree(7, 6),
        _compared(_tree(7, 16)),
        _compared(_tree(7, 256)),
        _compared(_tree(7, 256, workers=1)),
        _tree(7, 16, workers=1),
        Case("the same beside a busy Python thread", "beside_busy", _BUSY),
        _peer("python-flint", "flint", 7, threads=2),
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
        _compared(_extract(
            f"{name} 10^6 in 16 MiB", 10**6 - 9, once=True, constant=name, method="gourdon-tree",
            memory="16MiB", workers=2,
        ))
        for name, constant in CONSTANTS.items()
        if constant.series and name != "tau"
    ],
    "expressions": [
        *(case for name in ("sqrt3", "1/pi", "ln10")
          for case in _constant_beside("mpmath", name, 6)),
        *(case for name in ("gamma", "pi^e") for case in _constant_beside("MPFR", name, 5)),
    ],
    "arrays": [
        *_beside(
            _as_numbers("digits", 10),
            _as_numbers("digit_array", 10),
            _as_numbers("frequencies", 10),
        ),
        *_beside(_as_numbers("digits", 2), _as_numbers("fixed_point", 2)),
    ],
    "files": [
        Case("read 10^7 digits on one line", "read", {"count": 10**7, "grouped": False}),
        Case("read 10^7 digits in groups", "read", {"count": 10**7, "grouped": True}),
        Case("read 10^8 digits in groups", "read", {"count": 10**8, "grouped": True}),
        *_beside(
            _prose("of prose", "The step took some time"),
            _prose("of prose with figures", "step {} took 3 ms"),
        ),
        Case("verify 10^7 digits, 2 threads", "verify", {"count": 10**7}),
        _expand(None, 7, workers=2),
    ],
    "cluster": [
        _extract("hex 10^9, 2 threads", 10**9, base=16, workers=2),
        _compared(_on_dask("hex 10^9", 10**9, base=16)),
        _extract("decimal 10^7, 2 threads", 10**7, workers=2),
        _compared(_on_dask("decimal 10^7", 10**7)),
    ],
    "teams": [
        _tree(8, 64, once=True),
        _tree(8, 64, once=True, workers=16),
        Case("the same, its critical path", "critical_path", _SIXTEEN, once=True),
        Case("madhava on 16 threads, likewise", "critical_path", _SIXTEEN_ON_THE_TAIL, once=True),
    ],
    "projection": [
        Case("decimal 10^10, 16 workers of 64 threads", "teams_projection", _TEAMS, once=True),
        *(
            Case(f"{name}, 1,000 workers", "projection", {"cores": 1000, **job}, once=True)
            for name, job in (
                ("decimal 10^10 in 256 MiB", {"start": 10**10, "memory": "256MiB"}),
                ("hex 10^15", {"start": 10**15, "base": 16, "memory": "256MiB"}),
            )
        ),
    ],
    "far": [
        _compared(_tree(8, 16, once=True)),
        _peer("python-flint", "flint", 8, threads=2),
        _hex("auto", 10, workers=2, once=True),
    ],
    "farthest": [
        _hex("auto", 11, workers=2, once=True),
        _extract("auto 10^9 in 128 MiB", 10**9 - 9, once=True, workers=2, memory="128MiB"),
    ],
}  # fmt: skip
QUICK = ("decimal", "hex")
