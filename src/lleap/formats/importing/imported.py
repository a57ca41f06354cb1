"""The result of an import."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lleap.model.errors import ModelError, PlacedError, one_per_line
from lleap.model.model import Model


@dataclass(frozen=True)
class Imported:
    """A model, what had to be assumed to make it, and what was odd in its source."""

    model: Model
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The model's size, and the rest in JSON's types."""
        model = self.model
        size = {section: len(getattr(model, section)) for section in ("parts", "processes", "demands")}
        size["arcs"] = sum(len(process.inputs) for process in model.processes.values())
        return {
            "name": model.name,
            "size": size,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }


def built(fields: Mapping[str, Any], file: Path) -> Model:
    try:
        return Model(**fields)
    except PlacedError as error:
        raise ModelError(one_per_line([f"{file}: {fault.sentence()}" for fault in error.faults])) from None
