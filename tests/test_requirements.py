"""What `make lowest` needs of pyproject.toml."""

import sys
from itertools import chain
from pathlib import Path

from packaging.requirements import Requirement

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib  # comes with pytest, as packaging does

CONFIG = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
EXTRAS = CONFIG["project"]["optional-dependencies"]


def test_the_build_extra_is_what_the_build_requires():
    assert EXTRAS["build"] == CONFIG["build-system"]["requires"]


def test_every_requirement_but_the_linters_has_a_floor():
    extras = (lines for name, lines in EXTRAS.items() if name != "lint")
    floorless = [
        requirement.name
        for requirement in map(Requirement, chain(CONFIG["project"]["dependencies"], *extras))
        if requirement.name != "pinth"
        and not any(bound.operator in (">=", "~=", "==") for bound in requirement.specifier)
    ]
    assert floorless == []
