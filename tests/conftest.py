from pathlib import Path

import pytest

REAL_CHAINS = Path(__file__).parents[2] / "shared" / "real"


@pytest.fixture
def real_chains():
    if not REAL_CHAINS.is_dir():
        pytest.skip("the supply chains of Willems are not shipped, and are not beside this checkout")
    return REAL_CHAINS
