"""What every study's command does around its work: errors, progress, the answer and then files."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from lleap.cli.console import Output, answer, naming_the_file, plain_errors, progress_bar
from lleap.model.errors import ModelError
from lleap.report.csv_file import write_csv
from lleap.report.files import check_writable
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
                self.add(Output("report", self._report, self._write_report), ".html")
            if self._table:
                self.add(Output("table", self._table, self._write_table), ".csv")
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)
        if error[0] is None:
            from lleap.report.views import view_of

            result = self.result
            title = result._study.model.name or self._model
            answer(result.to_dict(), title, view_of(result).lines(result), self._as_json, self._outputs)

    def add(self, output: Output, suffix: str) -> None:
        """It is written before those added earlier, so the report, which takes longest, comes last."""
        check_writable(output.path, suffix)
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
        write_csv(self.result.table().reset_index(), path)

    def _write_report(self, path: Path) -> None:
        from lleap.report.study_page import write_report

        with progress_bar("Drawing the report"):
            write_report(self.result, path, untitled=self._model)
