import zlib

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "liteconv", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("liteconv")


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name: different for each case, and the same on every run."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))
