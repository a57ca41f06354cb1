"""Writing a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from lleap.model.errors import ModelError

_CONTENTS = {".csv": "a CSV table", ".html": "a web page"}


@contextmanager
def replacing(path: Path, suffix: str) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is whole. A bad path fails before any work is done."""
    if path.suffix.lower() != suffix:
        raise ModelError(f"{path}: {_CONTENTS[suffix]} is written here, so the name must end in {suffix}.")
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        if path.is_dir():
            raise ModelError(f"{path} cannot be written: it is a folder. Choose another name.")
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
