"""The folder where compiled kernels are kept, and its files. It does not import Numba.

A file is replaced whole, and begins with a checksum of its name and contents. So damaged machine code, or that of
another processor, is never run, and processes need not take turns.
"""

import hashlib
import os
import tempfile
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def cache_folder() -> Path | None:
    """None if there is none and it cannot be made. It may be read-only."""
    # A kernel holds the code of all that it calls, so the folder is named for all the kernels' source.
    package = Path(__file__).parents[1]
    patterns = "jit/*.py", "sampling/*.py", "model/replication.py", "exact/*.py", "leap/sweep/*.py"
    files = sorted(file for pattern in patterns for file in package.glob(pattern))
    version = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
    try:
        folder = Path(os.environ.get("LLEAP_CACHE_DIR") or platformdirs.user_cache_dir("lleap")).absolute() / version
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # the second for a user without a home
        return None
    return folder


def is_cache_writable() -> bool:
    if (folder := cache_folder()) is None:
        return False
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"room")
    except OSError:
        return False
    return True


def read_entry(file: Path) -> bytes | None:
    """None if the file is absent, unreadable or damaged."""
    try:
        raw = file.read_bytes()
    except OSError:
        return None
    contents = raw[_CHECKSUM_BYTES:]
    return contents if raw[:_CHECKSUM_BYTES] == _checksum(file, contents) else None


def write_entry(file: Path, contents: bytes) -> None:
    """Raises `OSError`, and then leaves nothing behind."""
    draft = file.with_name(f".{uuid.uuid4().hex}")  # machines that share the folder may have equal process numbers
    try:
        file.parent.mkdir(parents=True, exist_ok=True)  # the cache may be deleted at any time
        draft.write_bytes(_checksum(file, contents) + contents)
        draft.replace(file)
    finally:
        with suppress(OSError):
            draft.unlink()


def _checksum(file: Path, contents: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(file.name) + contents).digest()
