"""From a path, or an example's name, to a model."""

import os
from pathlib import Path

import yaml

from lleap.formats.examples import example_text
from lleap.model.network import Model


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model from a YAML or JSON file, or take the example of that name."""
    file = Path(path)
    text = file.read_text(encoding="utf-8") if file.is_file() else example_text(str(path))
    return Model(**yaml.load(text, yaml.CSafeLoader))
