import signal

import pytest
from hypothesis import HealthCheck, settings
from systems import ENDING

import pinth
from pinth import _core

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Under nohup a hang-up is ignored, and the processes that the tests start would inherit that.
for number in ENDING:
    signal.signal(number, signal.SIG_DFL)


@pytest.fixture(autouse=True)
def nothing_kept():
    pinth.clear_cache()


@pytest.fixture(params=[name for name, runs in _core.kernels().items() if runs])
def kernel(request, monkeypatch):
    """Each kernel that this CPU runs, in turn."""
    monkeypatch.setenv("PINTH_KERNEL", request.param)
    return request.param
