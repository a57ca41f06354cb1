"""What every study's command does around its work: errors, progress, files and the answer."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TextIO

from lleap.cli.console import answer, naming_the_file, plain_errors, progress_bar
from lleap.report.files import replacing
from lleap.studies.workers.cluster import connected

if TYPE_CHECKING:
    from lleap.studies.results import Result


class Delivery:
    """Set `result` inside the `with` block. A file that cannot be written is refused before any work is done."""

    result: "Result"

    def __init__(self, model: str, report: Path | None, table: Path | None, as_json: bool) -> None:
        self._model = model
        self._paths = report, table
        self._as_json = as_json
        self._written: list[str] = []

    def __enter__(self) -> Self:
        with ExitStack() as self._stack:
            self._stack.enter_context(plain_errors())
            self._report = self.open("report", self._paths[0], ".html")
            self._table = self.open("table", self._paths[1], ".csv")
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        from lleap.report.views import view_of

        if error[0] is not None:
            self._stack.__exit__(*error)
            return
        title = self.result._study.model.name or self._model
        with self._stack:
            self._write_files(title)
        lines = [*view_of(self.result).lines(self.result), *([""] if self._written else []), *self._written]
        answer(self.result.to_dict(), title, lines, self._as_json)

    def open(self, what: str, path: Path | None, suffix: str) -> TextIO | None:
        if path is None:
            return None
        self._written.append(f"The {what} is in {path}.")
        return self._stack.enter_context(replacing(path, suffix))

    @contextmanager
    def working(self, label: str, cluster: str | None) -> Iterator[dict[str, Any]]:
        """Gives the keywords `executor` and `progress`."""
        with connected(cluster) as client, naming_the_file(self._model), progress_bar(label) as progress:
            yield {"executor": client, "progress": progress}

    def _write_files(self, title: str) -> None:
        from lleap.report.csv_file import write_csv
        from lleap.report.study_page import study_page

        if self._table:
            write_csv(self.result.table().reset_index(), self._table)
        if self._report:
            self._report.write(study_page(self.result, title))
