"""Writing a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from lleap.model.errors import ModelError

_CONTENTS = {".csv": "a CSV table", ".html": "a web page"}


def check_writable(path: Path, suffix: str) -> None:
    """So that a bad path fails before any work is done. It leaves nothing behind."""
    if path.suffix.lower() != suffix:
        raise ModelError(f"{path}: {_CONTENTS[suffix]} is written here, so the name must end in {suffix}.")
    with _draft_of(path) as draft:
        if path.is_dir():
            raise ModelError(f"{path} cannot be written: it is a folder. Choose another name.")
        draft.touch()


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is whole. Do nothing else in the block: it takes the blame."""
    with _draft_of(path) as draft:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        draft.replace(path)


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        yield draft
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
