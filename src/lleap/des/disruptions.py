"""What stops processes: strikes and outages, and the closed hours of a calendar."""

from collections.abc import Sequence
from itertools import tee
from operator import add

from simpy.events import ProcessGenerator

from lleap.des.hours import OpenHours
from lleap.des.producer import Producer
from lleap.des.setting import Setting, advancing
from lleap.model.network import Disruption
from lleap.model.values import Distribution


def disrupt(name: str, disruption: Disruption, producers: Sequence[Producer], setting: Setting) -> ProcessGenerator:
    """The SimPy process that holds these producers down through each spell of a disruption."""
    if not _happens(name, disruption, setting):
        return
    env = setting.env
    durations, same = tee(setting.times("duration", name, disruption.duration))
    up_times = setting.times("up time", name, disruption.every or 0)
    periods = advancing(map(add, same, up_times), f"disruptions.{name}.every")
    yield env.timeout(setting.one_time("start", name, disruption.start))
    while env.now < setting.horizon:
        duration = next(durations)
        _hold_down(producers, +1, disruption.interrupts)
        yield env.timeout(duration)
        _hold_down(producers, -1, disruption.interrupts)
        if disruption.every is None:
            return
        yield env.timeout(next(periods) - duration)


def _happens(name: str, disruption: Disruption, setting: Setting) -> bool:
    if not isinstance(disruption.duration, Distribution) and not setting.time(disruption.duration):
        return False
    chance = setting.real(disruption.probability)
    return chance >= 1 or (chance > 0 and next(setting.luck.uniforms("probability", name)) < chance)


def keep_hours(hours: OpenHours, producers: Sequence[Producer], setting: Setting) -> ProcessGenerator:
    """The SimPy process that holds these producers down while a calendar is closed."""
    env, is_open = setting.env, True
    while env.now < setting.horizon:
        if hours.is_open(env.now) != is_open:
            is_open = not is_open
            _hold_down(producers, -1 if is_open else +1, True)
        yield env.timeout(hours.next_edge(env.now) - env.now)


def _hold_down(producers: Sequence[Producer], change: int, interrupts: bool) -> None:
    for producer in producers:
        producer.hold_down(change, interrupts=interrupts)
