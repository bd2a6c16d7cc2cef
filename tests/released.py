"""Describes the public interface of whichever pinth is imported.

`python tests/released.py > tests/data/released/COMMIT.json`, run with a release installed, records
it for test_released.py. `python tests/released.py tests/data/checkpoints/vFORMAT-COMMIT` leaves
unfinished checkpoints whose names start so, for test_checkpoint.py.
"""

import argparse
import base64
import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import sys
import tempfile
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import pinth
from pinth.cli import main
from pinth.cli.parser import make_parser

MODULES = ("pinth", "pinth.modular", "pinth.reference", "pinth.testing", "pinth.plot")
METHODS = ["gourdon", "gourdon-tree", "gourdon-paper", "bbp", "bellard", "plouffe"]
METHODS += ["bbp-primes", "splitting", "madhava", "auto", "chudnovsky", "agm", "sine", "machin"]


def parameters(function):
    """[name, kind, default] for each; the default is null where there is none."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def member(value):
    if inspect.isfunction(value):
        return {"parameters": parameters(value)}
    if not inspect.isclass(value):
        return {}
    bases = [kind.__name__ for kind in value.__mro__ if kind.__module__ == "builtins"]
    found = {"bases": bases, "home": value.__module__}
    if issubclass(value, Exception):
        return found
    public = [name for name in dir(value) if not name.startswith("_") or name == "_repr_html_"]
    return found | {"parameters": parameters(value), "attributes": public}


def names():
    modules = map(import_module, MODULES)
    return {m.__name__: {name: member(getattr(m, name)) for name in m.__all__} for m in modules}


def flags():
    (commands,) = (a for a in make_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        command: sorted(flag for action in parser._actions for flag in action.option_strings)
        for command, parser in commands.choices.items()
    }


def json_fields():
    """The exit status of each command, and the type of each field that it prints."""
    with tempfile.TemporaryDirectory() as folder:
        (wrong := Path(folder, "wrong")).write_text("3.14158")
        commands = {
            "digits": ["digits", "5"],
            "plan": ["plan", "1e6"],
            "check": ["check", "5"],
            "verify": ["verify", str(wrong)],
            "expand": ["expand", "5"],
            "expand -o": ["expand", "5", "-o", str(Path(folder, "out"))],
            "info": ["info"],
            "find": ["find", "999999"],
            "find in vain": ["find", "999999", "--stop", "700"],
        }
        found = {}
        for name, words in commands.items():
            with contextlib.redirect_stdout(io.StringIO()) as out:
                status = main([*words, "--json"])
            fields = json.loads(out.getvalue())
            found[name] = {"status": status} | {
                f".{k}": type(v).__name__ for k, v in fields.items()
            }
        return found


def content(value):
    if isinstance(value, Exception):
        return {"text": str(value), **{name: repr(field) for name, field in vars(value).items()}}
    if dataclasses.is_dataclass(value):
        return {f.name: repr(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return {name: repr(field) for name, field in vars(value).items()}


def pickles():
    values = [
        pinth.extract(762, 6),
        pinth.plan(10**7),
        pinth.cross_check(762, 6, methods=["gourdon"]),
        pinth.verify("3.14159"),
        pinth.verify("Pi\n3.14159\n26545"),
        pinth.verify("3.14159 26535\n\n101: 82148 08651 32823 06647\n\nthe end"),
        pinth.plan(10**9, memory="32MiB"),
        pinth.extract(10**5, 5000, base=16, method="bbp-primes"),
        pinth.plan(10**8, 10**6, memory="64MiB", workers=16),
        pinth.plan(1, 10**6, method="splitting"),
        pinth.BBPFormula(1, 4, (1, 0)),
        pinth.BBPFormula(2, -64, (16, Fraction(-24, 7), 0), Fraction(9, 8)),
        pinth.CheckpointError("it is damaged"),
        pinth.DigitFileError("a stray character", 3),
        pinth.UncertainError("it is zero"),
    ]
    return [
        {
            "kind": type(value).__name__,
            "content": content(value),
            "pickles": [base64.b64encode(pickle.dumps(value, p)).decode() for p in (2, 5)],
        }
        for value in values
    ]


UNFINISHED = {
    "tree": (400_000, {"method": "gourdon-tree", "workers": 3, "memory": "8MiB"}),
    "tree-base-7": (300_000, {"method": "gourdon-tree", "base": 7}),
    "tree-ln2": (200_000, {"method": "gourdon-tree", "constant": "ln2"}),
    "tree-catalan": (20_000, {"method": "gourdon-tree", "constant": "catalan"}),
    "tree-pi4": (20_000, {"method": "gourdon-tree", "constant": "pi^4"}),
    "gourdon": (100_000, {"method": "gourdon"}),
    "paper": (8_000, {"method": "gourdon-paper"}),
    "primes": (500_000, {"method": "bbp-primes", "base": 16, "workers": 1}),
    "primes-ln2": (200_000, {"method": "bbp-primes", "base": 16, "constant": "ln2", "workers": 1}),
    "bbp": (500_000, {"method": "bbp", "base": 16, "workers": 1}),
    "bellard": (500_000, {"method": "bellard", "base": 16, "workers": 1}),
    "plouffe": (4_000, {"method": "plouffe"}),
    "tree-one-team": (600_000, {"method": "gourdon-tree", "workers": 4}),
    "tree-many-teams": (600_000, {"method": "gourdon-tree", "workers": 16, "memory": "64MiB"}),
    "long-tree": (300_000, {"count": 5_000, "method": "gourdon-tree", "workers": 2}),
    "long-tree-ln2": (200_000, {"count": 3_000, "method": "gourdon-tree", "constant": "ln2"}),
    "long-tree-zeta3": (30_000, {"count": 2_000, "method": "gourdon-tree", "constant": "zeta3"}),
    "long-tree-late": (300_000, {"count": 5_000, "method": "gourdon-tree", "workers": 1}),
    "madhava": (2_000_000, {"method": "madhava", "workers": 1}),
    "madhava-ln2": (2_000_000, {"method": "madhava", "base": 7, "constant": "ln2", "workers": 1}),
    "long-gourdon": (100_000, {"count": 2_000, "method": "gourdon"}),
    "long-primes": (500_000, {"count": 5_000, "method": "bbp-primes", "base": 16, "workers": 1}),
    "long-bellard": (100_000, {"count": 2_000, "method": "bellard", "base": 16, "workers": 1}),
}


def checkpoints(prefix):
    def halfway(done):
        # bbp-primes has only a few tasks, and the others sum their heads last.
        late = {"long-tree-late": 0.85, "madhava": 0.93, "madhava-ln2": 0.93}
        if done > (0 if "primes" in name else late.get(name, 0.4)):
            raise KeyboardInterrupt

    for name, (start, options) in UNFINISHED.items():
        with contextlib.suppress(KeyboardInterrupt):
            pinth.digits(start, checkpoint=f"{prefix}-{name}.txt", progress=halfway, **options)


def record():
    parts = {"names": names(), "flags": flags(), "json": json_fields(), "pickles": pickles()}
    print("{\n" + ",\n".join(f'"{key}": {json.dumps(part)}' for key, part in parts.items()) + "\n}")


if __name__ == "__main__":
    checkpoints(sys.argv[1]) if sys.argv[1:] else record()
