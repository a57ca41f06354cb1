from pathlib import Path

import pytest

import lleap
from lleap.exact.loading import KERNEL

REAL_CHAINS = Path(__file__).parents[2] / "shared" / "real"


@pytest.fixture(scope="session", autouse=True)
def _with_the_kernels(request):
    """No test should meet SimPy standing in by accident. Two workers compile one kernel each."""
    if getattr(request.config, "workerinput", {}).get("workerid") == "gw1":
        lleap.simulate("bike-shop", engine="leap", workers=1)
    KERNEL.load()


@pytest.fixture
def real_chains():
    if not REAL_CHAINS.is_dir():
        pytest.skip("the supply chains of Willems are not shipped, and are not beside this checkout")
    return REAL_CHAINS
