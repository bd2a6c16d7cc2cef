"""tools/calibrate.py still fits the planner. Nothing is timed here."""

import runpy
from pathlib import Path

import pytest

from pinth.costs.speeds import nominal

TOOL = Path(__file__).parents[2] / "tools" / "calibrate.py"


@pytest.mark.parametrize("group", ["word_probes", "tree_probes", "tail_probes", "expansion_probes"])
def test_each_probe_has_a_modelled_cost(group):
    probes = runpy.run_path(str(TOOL))[group]()
    assert min(probe.cost(nominal()) for probe in probes) > 0
