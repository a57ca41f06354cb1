"""How the time to read a model grows with its size, in each form."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from growth import FACTOR, LINEAR
from networks import chain
from tables import Row
from timing import FEW_ROUNDS, Timer, ratio, wall_seconds

import lleap

_STAGES = 2_000
_FORMS = {"YAML": "model.yaml", "JSON": "model.json", "xlsx": "model.xlsx", "CSV files": "tables"}


def rows() -> Iterator[Row]:
    models = {times: chain(stages=_STAGES * times) for times in (1, FACTOR)}
    with tempfile.TemporaryDirectory() as folder:
        for form, name in _FORMS.items():
            paths = {times: Path(folder, f"{times}-{name}") for times in models}
            for times, model in models.items():
                lleap.save(model, paths[times])
            measured = ratio(a_load(paths[FACTOR]), a_load(paths[1]), FEW_ROUNDS)
            yield Row(f"time to read {form}: ten times {_STAGES:,} stages", measured, "at most", LINEAR)


def a_load(path: Path) -> Timer:
    return lambda _: wall_seconds(partial(lleap.load, path))
