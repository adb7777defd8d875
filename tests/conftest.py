import zlib

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from migen.fhdl import tracer

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "liteconv", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("liteconv")


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name: different for each case, and the same on every run."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture(autouse=True)
def forget_old_modules():
    """Migen keeps every object that ever made a signal, and searches them all for each new one."""
    tracer.classname_to_objs.clear()
