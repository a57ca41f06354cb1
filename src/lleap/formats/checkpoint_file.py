"""The file that holds a checkpoint: JSON with a version and a checksum, replaced whole, by one study at a time."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from lleap.formats.files import real_output
from lleap.model.errors import ModelError, printable, shown

_MARK = "lleap_checkpoint"
_VERSION = 1
_HEAD = 2**24  # bytes in which the mark must lie, so that a huge file named by mistake is not read


class CheckpointFile:
    def __init__(self, given: object) -> None:
        name = os.fspath(given) if isinstance(given, str | os.PathLike) else None
        if not isinstance(name, str) or not name or "\0" in name:
            raise ModelError(f'checkpoint is {shown(given)}. Give the name of a file, such as "study.json".')
        self.name = printable(name)
        self._path = real_output(name)  # so that a link stays a link, and shares its target's lock

    @contextmanager
    def held(self) -> Iterator[dict[str, Any] | None]:
        """Keep other studies off the file, and give its contents, or None if there is no file yet."""
        from filelock import FileLock, Timeout

        self._read()  # leave no lock beside a file that is not ours
        if not self._path.parent.is_dir():
            raise self.unwritable("there is no such folder")
        if self._path.exists() and not os.access(self._path, os.W_OK):
            raise self.unwritable("it is read-only")
        lock = FileLock(self._beside("lock"))
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise ModelError(
                f"The checkpoint {self.name} is in use by another study. Wait for that to end, or name another file."
            ) from None
        except OSError as error:
            raise self.unwritable(error.strerror) from None
        try:
            yield self._read()
        finally:
            lock.release()

    def write(self, contents: dict[str, Any]) -> None:
        """Raises `OSError` with the old file intact."""
        body, draft = _canonical(contents), self._beside("draft")
        try:
            with draft.open("w", encoding="ascii") as file:
                file.write(f'{{"{_MARK}":{_VERSION},"sha256":"{_checksum(body)}","contents":{body}}}\n')
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError:
            with suppress(OSError):
                draft.unlink()
            raise

    def unwritable(self, reason: str | None) -> ModelError:
        return ModelError(f"The checkpoint {self.name} cannot be written: {reason}. Choose another place.")

    def damaged(self) -> ModelError:
        return ModelError(f"The checkpoint {self.name} is damaged. Restore a copy, or delete it to start afresh.")

    def _read(self) -> dict[str, Any] | None:
        try:
            if not self._path.exists():
                return None
            if not self._path.is_file():
                raise self.unwritable("it is a folder" if self._path.is_dir() else "it is not an ordinary file")
            with self._path.open("rb") as file:
                if f'"{_MARK}"'.encode() not in (head := file.read(_HEAD)):
                    what = "is not a checkpoint" if head else "is empty, and so not a checkpoint"
                    raise ModelError(f"{self.name} {what}, and was left as it is. Name a file that does not exist yet.")
                return self._contents(head + file.read())
        except OSError as error:
            raise ModelError(f"The checkpoint {self.name} cannot be read: {error.strerror}. Choose another.") from None

    def _contents(self, raw: bytes) -> dict[str, Any]:
        with suppress(json.JSONDecodeError, UnicodeError, RecursionError, KeyError, TypeError):
            whole = json.loads(raw, parse_constant=str)
            if whole[_MARK] > _VERSION:
                raise ModelError(
                    f"The checkpoint {self.name} has version {shown(whole[_MARK])}, but this lleap reads only up to "
                    f"{_VERSION}. Upgrade lleap."
                )
            if whole["sha256"] == digest(whole["contents"]):
                return dict(whole["contents"])
        raise self.damaged()

    def _beside(self, purpose: str) -> Path:
        return self._path.with_name(f".{self._path.name}.{purpose}")


def digest(value: Any) -> str:
    """The checksum of a JSON value, however it is laid out."""
    return _checksum(_canonical(value))


def _canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
