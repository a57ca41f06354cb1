"""Loads: the server time that demand needs over that which there is, on average and over time.

`demand.py` alone says what is ordered when, and `capacity.py` what servers can give when. `flows.py` and `needs.py`
pass the first up through the bill of materials, and `loads.py` sets it against the second.
"""

from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.loads import Loads, Peak
from lleap.analysis.loads.recipes import ratio
from lleap.analysis.support import OVER_TIME, STATIONARY
from lleap.model.features import CORE
from lleap.model.value_features import MORE_VALUES

__all__ = ["SUPPORTED", "Flows", "Loads", "Peak", "ratio"]

SUPPORTED = CORE | MORE_VALUES | STATIONARY | OVER_TIME
"""A model with any other feature gets a warning that its loads leave that out."""
