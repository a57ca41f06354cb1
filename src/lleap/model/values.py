"""The values that a field may hold: constants, parameters and distributions."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, model_validator

Number: TypeAlias = float | str
"""A constant, or `$name` for a parameter."""

Kind: TypeAlias = Literal[
    "uniform", "integers", "triangular", "exponential", "poisson",
    "normal", "lognormal", "gamma", "discrete", "empirical",
]  # fmt: skip


class Distribution(BaseModel):
    """A distribution. `arguments` are in the file's order; `discrete` has its values, then their weights."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Kind
    arguments: tuple[Number, ...]

    @model_validator(mode="before")
    @classmethod
    def _from_file_form(cls, written: Any) -> Any:
        if not isinstance(written, Mapping) or len(written) != 1:
            return written
        ((kind, body),) = written.items()
        if kind == "discrete":
            return {"kind": kind, "arguments": (*body, *body.values())}
        if isinstance(body, Mapping):
            return {"kind": kind, "arguments": (body["mean"], body["sd"])}
        return {"kind": kind, "arguments": body if isinstance(body, list | tuple) else (body,)}


Value: TypeAlias = Number | Distribution


def resolve(number: Number, parameters: Mapping[str, float]) -> float:
    """The number that a constant or `$name` stands for in one replication."""
    return parameters[number[1:]] if isinstance(number, str) else number
