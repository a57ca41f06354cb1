"""The streams and the exit code: answers go to standard output, everything else to standard error."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import typer

from lleap.cli.streams import BAD_INPUT, INTERRUPTED, NO_SURE_ANSWER
from lleap.model.errors import ModelError, printable
from lleap.report.text import wrapped


class OutputFile(NamedTuple):
    what: str
    path: Path
    write: Callable[[Path], None]


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a `ModelError` or Ctrl-C into a message and an exit code, with no traceback."""
    try:
        yield
    except ModelError as error:
        say(str(error).split("\n"), to_error=True)
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        say(["Interrupted before the first run."], to_error=True)
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def naming_the_file(path: str) -> Iterator[None]:
    """Put `path` before each line of a `ModelError` that is raised after the model was read."""
    try:
        yield
    except ModelError as error:
        raise ModelError("\n".join(f"{path}: {line}" for line in str(error).split("\n"))) from None


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """A bar on standard error if that is a terminal. It leaves nothing behind."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda share: bar.update(task, total=1, completed=min(share, 0.99))


def answer(
    fields: Mapping[str, Any], title: str, lines: Sequence[str], as_json: bool, outputs: Sequence[OutputFile] = ()
) -> None:
    """Print a result, whose `fields` include its warnings, then write its files, and exit with the code for both.

    The answer goes out first, so that nothing which befalls a file can lose it.
    """
    if as_json:
        typer.echo(json.dumps(fields, allow_nan=False))
    else:
        warnings = [line for warning in fields["warnings"] for line in wrapped(warning, "Warning: ")]
        say([title, "", *lines, *([""] if warnings else []), *warnings, *([""] if outputs else [])])
    _write(outputs, quietly=as_json)
    if fields.get("status", "done") not in ("done", "converged"):
        raise typer.Exit(NO_SURE_ANSWER)


def _write(outputs: Sequence[OutputFile], *, quietly: bool) -> None:
    """Write the files. One that fails does not stop the others."""
    failed = False
    for what, path, write in outputs:
        try:
            write(path)
        except ModelError as error:
            say(str(error).split("\n"), to_error=True)
            failed = True
        except KeyboardInterrupt:
            say([f"Interrupted, so the {what} was not written."], to_error=True)
            raise typer.Exit(INTERRUPTED) from None
        else:
            if not quietly:
                say([f"The {what} is in {path}."])
    if failed:
        raise typer.Exit(BAD_INPUT)


def say(lines: Sequence[str], *, to_error: bool = False) -> None:
    stream = sys.stderr if to_error else sys.stdout
    encoding = stream.encoding or "utf-8"
    text = "\n".join(map(printable, lines)).encode(encoding, "backslashreplace").decode(encoding)
    print(text, file=stream, flush=True)
