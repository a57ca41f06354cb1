"""What every study's command does around its work: errors, progress, the answer and then files."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from lleap.cli.console import OutputFile, answer, naming_the_file, plain_errors, progress_bar
from lleap.cli.options import read_settings
from lleap.execution.workers.cluster import connected
from lleap.formats.files import PAGE, TABLE, check_writable, spare
from lleap.formats.loading import read_model
from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.report.table_file import write_table

if TYPE_CHECKING:
    from lleap.execution.results import Result


class Delivery:
    """Set `result` inside the `with` block. A file that cannot be written is refused before any work is done."""

    result: "Result"

    def __init__(self, model: str, report: Path | None, table: Path | None, as_json: bool) -> None:
        self._model = model
        self._report, self._table = report, table
        self._as_json = as_json
        self._outputs: list[OutputFile] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(plain_errors())
            if self._report:
                self.add(OutputFile("report", self._report, self._write_report), PAGE)
            if self._table:
                self.add(OutputFile("table", self._table, self._write_table), TABLE)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)
        if error[0] is None:
            result = self.result
            title = result._study.model.name or self._model
            answer(result.to_dict(), title, result._view.lines(result), self._as_json, self._outputs)

    def load(self, path: str) -> Model:
        """After any `add`, as no output may be a file that the model is read from."""
        loaded = read_model(path)
        for output in self._outputs:
            spare(loaded.files, output.path)
        return loaded.model

    def add(self, output: OutputFile, suffixes: Sequence[str]) -> None:
        """It is written before those added earlier, so the report, which takes longest, comes last."""
        check_writable(output.path, suffixes)
        for other in self._outputs:
            if other.path.resolve() == output.path.resolve():
                raise ModelError(
                    f"{output.path} is named for the {other.what} and the {output.what}. Choose two names."
                )
        self._outputs.insert(0, output)

    @contextmanager
    def working(
        self, label: str, metrics: list[str] | None, settings: list[str] | None, cluster: str | None = None
    ) -> Iterator[dict[str, Any]]:
        """Gives the study's keywords `metrics`, `set`, `progress` and, for a cluster, `executor`."""
        with connected(cluster) as client, naming_the_file(self._model), progress_bar(label) as progress:
            shared = {"metrics": metrics or None, "set": read_settings(settings), "progress": progress}
            yield shared if client is None else shared | {"executor": client}

    def _write_table(self, path: Path) -> None:
        write_table(self.result.table().reset_index(), path)

    def _write_report(self, path: Path) -> None:
        with progress_bar("Drawing the report"):
            self.result._write_page(path, untitled=self._model)
