"""What the study commands share: their common options, error handling, progress bar, printed answer and files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lleap.cli import options
from lleap.cli.console import OutputFile, answer, naming_the_file, plain_errors, progress_bar
from lleap.cli.options import read_settings
from lleap.execution.workers.cluster import connected
from lleap.formats.files import PAGE, TABLE, check_writable, real_output, spare
from lleap.formats.loading import read_model
from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.report.table_file import write_table

if TYPE_CHECKING:
    from lleap.execution.results import Result


@dataclass
class Delivery:
    """One call of a study command: the common arguments, in the order of `--help`, and the files to write."""

    model: options.ModelPath
    report: options.Report = None
    table: options.Table = None
    metrics: options.Metrics = None
    settings: options.Settings = None
    seed: options.Seed = None
    workers: options.Workers = None
    cluster: options.Cluster = None
    confidence: options.Confidence = 0.95
    as_json: options.AsJson = False

    def __post_init__(self) -> None:
        self.result: Result  # set by the command
        self.outputs: list[OutputFile] = []
        if self.report:
            self.add(OutputFile("report", self.report, self._write_report), PAGE)
        if self.table:
            self.add(OutputFile("table", self.table, self._write_table), TABLE)

    def load(self, path: str | None = None) -> Model:
        """Read the model, or another at `path`. Call it after any `add`, so that it can refuse to overwrite inputs."""
        loaded = read_model(self.model if path is None else path)
        for output in self.outputs:
            spare(loaded.files, output.path)
        return loaded.model

    def add(self, output: OutputFile, suffixes: Sequence[str]) -> None:
        """Check and queue a file. It goes before those added earlier, so the slow report is written last."""
        check_writable(output.path, suffixes)
        for other in self.outputs:
            if real_output(other.path) == real_output(output.path):
                raise ModelError(
                    f"{output.path} is named for the {other.what} and the {output.what}. Choose two names."
                )
        self.outputs.insert(0, output)

    @contextmanager
    def working(self, label: str) -> Iterator[dict[str, Any]]:
        """Show a progress bar, and yield the keyword arguments that every study takes."""
        with connected(self.cluster) as client, naming_the_file(self.model), progress_bar(label) as progress:
            shared = {name: getattr(self, name) for name in ("seed", "workers", "confidence")}
            shared |= {"metrics": self.metrics or None, "set": read_settings(self.settings), "progress": progress}
            yield shared if client is None else shared | {"executor": client}

    def _write_table(self, path: Path) -> None:
        write_table(self.result.table().reset_index(), path)

    def _write_report(self, path: Path) -> None:
        with progress_bar("Drawing the report"):
            self.result._write_page(path, untitled=self.model)


def study_command(**changed: object) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Make a command of a function that takes a `Delivery` and its own options, and sets `delivery.result`.

    The command has `Delivery`'s fields as arguments too. `changed` gives one another annotation, or None to drop it.
    """
    fields = signature(Delivery).parameters
    annotations = {name: each.annotation for name, each in fields.items()} | changed
    model, *common = (fields[name].replace(annotation=kind) for name, kind in annotations.items() if kind is not None)

    def decorate(study: Callable[..., None]) -> Callable[..., None]:
        _, *own = signature(study).parameters.values()

        @wraps(study)
        def command(**given: Any) -> None:
            with plain_errors():
                delivery = Delivery(**{each.name: given.pop(each.name) for each in (model, *common)})
                study(delivery, **given)
            result = delivery.result
            title = result._study.model.name or delivery.model
            answer(result.to_dict(), title, result._view.lines(result), delivery.as_json, delivery.outputs)

        command.__signature__ = Signature([model, *own, *common])  # type: ignore[attr-defined]  # typer reads this
        return command

    return decorate
