"""Atomic writing of files and folders, and never over an input."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from lleap.model.errors import ModelError, printable

PAGE, TABLE = (".html",), (".csv", ".xlsx")
MODEL = (".yaml", ".yml", ".json", ".xlsx", ".xls", ".ods")
_CONTENTS: dict[Sequence[str], str] = {PAGE: "a web page", TABLE: "a table", MODEL: "a model"}


def name_problem(path: str | os.PathLike[str]) -> str | None:
    """Why no file can have this path, if so. Python's functions raise errors of three kinds for such a one."""
    try:
        os.stat(path)  # noqa: PTH116
    except ValueError:
        return "its name has a character that no file's name can hold"
    except OSError as error:
        return error.strerror if error.errno in (errno.ENAMETOOLONG, errno.ELOOP) else None
    return None


def real_output(path: str | os.PathLike[str]) -> Path:
    """Where a file of this name would be written, by way of any links."""
    try:
        if (problem := name_problem(path)) is None:
            return Path(os.path.realpath(path))
    except OSError as error:  # the working folder is gone
        problem = error.strerror
    raise ModelError(f"{printable(os.fspath(path))} cannot be written: {problem}. Choose another name.")


def check_writable(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse a bad path before any work is done. It leaves nothing behind."""
    if path.suffix.lower() not in suffixes:
        endings = " or ".join(suffixes)
        raise ModelError(f"{path}: {_CONTENTS[suffixes]} is written here, so the name must end in {endings}.")
    with _draft_of(path) as draft:
        draft.touch()


def spare(inputs: Iterable[Path], output: Path) -> None:
    """Refuse an output that is one of the inputs under any name, or a folder that holds one."""
    for each in inputs:
        with suppress(OSError, ValueError, RuntimeError):
            if each.samefile(output) or any(folder.samefile(output) for folder in each.resolve().parents):
                break
    else:
        return
    raise ModelError(f"Writing {output} would overwrite {each}, which is an input. Choose another name.")


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yield a temporary path that then replaces `path`. Any `OSError` in the block is blamed on `path`."""
    with _draft_of(path) as draft:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())  # or a power cut could keep the new name and lose its contents
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(os.path.realpath(path))


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """`drafting`, as an open text file."""
    with drafting(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        yield file


@contextmanager
def drafting_folder(path: Path) -> Iterator[Path]:
    """`drafting` for a folder. All that was in the old one goes."""
    whole = real_output(path)
    with _draft_of(path, is_folder=True) as draft:
        draft.mkdir()
        yield draft
        old = draft.with_name(f"{draft.name}.old")
        if whole.exists():
            whole.rename(old)
        try:
            draft.rename(whole)
        except BaseException:
            if old.exists():
                old.rename(whole)
            raise
        shutil.rmtree(old, ignore_errors=True)


@contextmanager
def _draft_of(path: Path, *, is_folder: bool = False) -> Iterator[Path]:
    whole = real_output(path)  # so that a link stays one
    draft = whole.parent / f".{whole.name}.{os.getpid()}"
    try:
        if whole.exists() and whole.is_dir() != is_folder:
            what = "not a folder" if is_folder else "a folder"
            raise ModelError(f"{path} cannot be written: it is {what}. Choose another name.")
        yield draft
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()
