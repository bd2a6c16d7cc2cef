"""tools/check_includes.py finds what it is meant to find."""

import runpy
from pathlib import Path

import pytest

faults = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "check_includes.py"))["faults"]


@pytest.mark.parametrize(
    ("name", "line", "allowed"),
    [
        ("trees/a.c", '#include "numbers/product.h"', True),
        ("numbers/a.c", '#include "trees/tree.h"', False),
        ("system/a.c", "#include <pthread.h>", True),
        ("trees/a.c", "#  include <pthread.h>", False),
        ("elsewhere/a.c", "", False),
    ],
)
def test_includes_go_one_way(tmp_path, name, line, allowed):
    path = tmp_path / name
    path.parent.mkdir()
    path.write_text(line)
    assert bool(list(faults(tmp_path))) != allowed
