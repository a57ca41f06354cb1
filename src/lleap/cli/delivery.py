"""What every study's command does around its work: errors, progress, the answer and then files."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from lleap.cli.console import Output, answer, naming_the_file, plain_errors, progress_bar
from lleap.formats.files import PAGE, TABLE, check_writable, spare
from lleap.formats.loading import read_model
from lleap.model.errors import ModelError
from lleap.model.network import Model
from lleap.report.table_file import write_table
from lleap.studies.workers.cluster import connected

if TYPE_CHECKING:
    from lleap.studies.results import Result


class Delivery:
    """Set `result` inside the `with` block. A file that cannot be written is refused before any work is done."""

    result: "Result"

    def __init__(self, model: str, report: Path | None, table: Path | None, as_json: bool) -> None:
        self._model = model
        self._report, self._table = report, table
        self._as_json = as_json
        self._outputs: list[Output] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(plain_errors())
            if self._report:
                self.add(Output("report", self._report, self._write_report), PAGE)
            if self._table:
                self.add(Output("table", self._table, self._write_table), TABLE)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)
        if error[0] is None:
            from lleap.report.views import view_of

            result = self.result
            title = result._study.model.name or self._model
            answer(result.to_dict(), title, view_of(result).lines(result), self._as_json, self._outputs)

    def load(self, path: str) -> Model:
        """After any `add`, as no output may be a file that the model is read from."""
        loaded = read_model(path)
        for output in self._outputs:
            spare(loaded.files, output.path)
        return loaded.model

    def add(self, output: Output, suffixes: Sequence[str]) -> None:
        """It is written before those added earlier, so the report, which takes longest, comes last."""
        check_writable(output.path, suffixes)
        for other in self._outputs:
            if other.path.resolve() == output.path.resolve():
                raise ModelError(
                    f"{output.path} is named for the {other.what} and the {output.what}. Choose two names."
                )
        self._outputs.insert(0, output)

    @contextmanager
    def working(self, label: str, cluster: str | None) -> Iterator[dict[str, Any]]:
        """Gives the keywords `executor` and `progress`."""
        with connected(cluster) as client, naming_the_file(self._model), progress_bar(label) as progress:
            yield {"executor": client, "progress": progress}

    def _write_table(self, path: Path) -> None:
        write_table(self.result.table().reset_index(), path)

    def _write_report(self, path: Path) -> None:
        from lleap.report.study_page import write_report

        with progress_bar("Drawing the report"):
            write_report(self.result, path, untitled=self._model)
