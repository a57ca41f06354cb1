"""Where compiled kernels are kept. It does not import Numba."""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs


@cache
def cache_folder() -> Path | None:
    # Numba misses a change to a callee in another file, so the folder is named for all the kernels' source.
    package = Path(__file__).parents[1]
    patterns = "jit/*.py", "sampling/*.py", "model/replication.py", "exact/*.py", "leap/sweep/*.py"
    files = sorted(file for pattern in patterns for file in package.glob(pattern))
    version = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
    folder = Path(os.environ.get("LLEAP_CACHE_DIR") or platformdirs.user_cache_dir("lleap")).absolute() / version
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
