"""Values that change in the course of a run: steps in time, and levels in days of cover."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import Field

from lleap.model.errors import Fault, refusal
from lleap.model.frozen import Frozen, Reads, reader_of
from lleap.model.laws import Number
from lleap.model.reading import FrozenMap, Held, Reader, mapping_of, read_at, read_number_key
from lleap.model.values import Distribution, Value, read_fixed, read_rate, read_value


def _read_steps(written: object) -> Mapping[Number, Value]:
    """Constant times are put in order."""
    steps = mapping_of(read_number_key, read_value, "{0: 70, 304: 150}")(written)
    return FrozenMap(sorted(steps.items())) if all(isinstance(time, float) for time in steps) else steps


class OverTime(Frozen):
    """Each value holds from its time until the next, and the first from the start."""

    over_time: Annotated[Mapping[Number, Value], Reads(_read_steps)] = Field(description="values by time")
    repeat: Annotated[Number, Reads(read_fixed)] | None = Field(
        default=None, description="the time after which the values come round again"
    )

    @property
    def is_poisson(self) -> bool:
        """For a rate, whose steps are all fixed or all Poisson."""
        return isinstance(next(iter(self.over_time.values())), Distribution)

    def _faults(self) -> Iterable[Fault]:
        if not self.over_time:
            yield Fault(("over_time",), "is empty. Give a value for each time, such as {0: 70, 304: 150}.")


class Cover(Frozen):
    """A policy's level as the units that are expected to be asked of the part in a time to come."""

    cover: Annotated[Number, Reads(read_fixed)] = Field(description="the time to cover")
    plus: Annotated[Number, Reads(read_fixed)] = Field(default=0.0, description="units on top of that")


def unchanging(value: Held | OverTime | Cover) -> Held:
    """For code that has refused values that change."""
    assert not isinstance(value, OverTime | Cover)
    return value


def or_changing(read_step: Reader[Any]) -> Reader[Any]:
    """The reader of a field that may also hold `over_time`."""

    def read(written: object) -> Any:
        if not (isinstance(written, OverTime) or (isinstance(written, Mapping) and "over_time" in written)):
            return read_step(written)
        changing = reader_of(OverTime)(written)
        read_at("over_time", mapping_of(read_number_key, read_step, ""), changing.over_time)
        return changing

    return read


def read_level(written: object) -> Number | OverTime | Cover:
    if isinstance(written, Cover) or (isinstance(written, Mapping) and "cover" in written):
        return reader_of(Cover)(written)
    level: Number | OverTime = or_changing(read_fixed)(written)
    return level


def read_changing_rate(written: object) -> Value | OverTime:
    """`{poisson: {over_time: ...}}` is held as steps that are each a Poisson rate."""
    inner = written.get("poisson") if isinstance(written, Mapping) and len(written) == 1 else None
    if isinstance(inner, OverTime | Mapping) and isinstance(means := or_changing(read_fixed)(inner), OverTime):
        steps = {time: read_value({"poisson": mean}) for time, mean in means.over_time.items()}
        return OverTime(over_time=steps, repeat=means.repeat)
    rate: Value | OverTime = or_changing(read_rate)(written)
    if isinstance(rate, OverTime) and len({isinstance(each, Distribution) for each in rate.over_time.values()}) > 1:
        raise refusal("mixes fixed and Poisson rates. Write {poisson: {over_time: ...}}, or leave out poisson.")
    return rate
