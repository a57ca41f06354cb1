"""The time that disruptions are expected to take from each period."""

import math

import numpy as np

from lleap.analysis.loads import Flows
from lleap.arrays import Floats
from lleap.model.network import Disruption
from lleap.model.values import Distribution


def share_up(disruptions: list[Disruption], flows: Flows, starts: Floats, ends: Floats) -> Floats:
    """The expected availability from each start to its end."""
    share = np.ones(len(starts))
    for each in disruptions:
        down = _down_by(each, flows, ends) - _down_by(each, flows, starts)
        share *= 1 - flows.mean(each.probability) * np.clip(down / (ends - starts), 0, 1)
    return share


def _down_by(disruption: Disruption, flows: Flows, times: Floats) -> Floats:
    since, duration = np.maximum(times - flows.mean(disruption.start), 0), flows.mean(disruption.duration)
    cycle = math.inf if disruption.every is None else duration + flows.mean(disruption.every)
    if cycle < math.inf and any(isinstance(time, Distribution) for time in (disruption.every, disruption.duration)):
        return since * duration / cycle
    return np.asarray(since // cycle * duration + np.minimum(since % cycle, duration))
