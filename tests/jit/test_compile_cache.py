"""Whatever state the cache is in, a kernel runs, and never on code that is damaged or another processor's."""

import errno
import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from filelock import FileLock
from numba.core.codegen import JITCPUCodegen

import lleap
from lleap.exact import loading
from lleap.jit.cache import cache_folder, read_entry
from lleap.jit.compiling import cache_file, entry_kernel

DAMAGE = {
    "empty": lambda raw: b"",
    "cut short": lambda raw: raw[: len(raw) // 2],
    "zeros": lambda raw: bytes(len(raw)),
    "one bit": lambda raw: raw[:999] + bytes([raw[999] ^ 1]) + raw[1000:],
}


def doubled(number):
    return 2 * number


def start():
    """As a new process would: whether it had to compile."""
    kernel = entry_kernel(doubled)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_misses)


def file():
    return cache_file(entry_kernel(doubled), 21)


def in_a_new_process(script, **environment):
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LLEAP_CACHE_DIR", str(tmp_path / "cache"))
    cache_folder.cache_clear()
    yield tmp_path / "cache"
    cache_folder.cache_clear()


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_mended(cache, damage):
    assert [start(), start()] == [True, False]
    file().write_bytes(DAMAGE[damage](file().read_bytes()))
    assert [start(), start()] == [True, False]


def test_the_cache_may_be_deleted_at_any_time(cache):
    start()
    shutil.rmtree(cache)
    assert [start(), start()] == [True, False]


def test_a_folder_that_cannot_be_made_is_passed_by(cache):
    cache.write_text("a file")
    assert [start(), start()] == [True, True]


def test_a_file_that_cannot_be_replaced_is_passed_by(cache, caplog):
    file().mkdir()
    assert [start(), start()] == [True, True]
    assert "set LLEAP_CACHE_DIR" in caplog.text
    assert list(cache_folder().iterdir()) == [file()]


def test_a_full_disk_leaves_no_half(cache, monkeypatch, caplog):
    def write_half(path, raw):
        path.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", write_half)
    assert start()
    assert os.strerror(errno.ENOSPC) in caplog.text
    assert list(cache_folder().iterdir()) == []


def test_unlike_processors_each_keep_their_own_code(cache, monkeypatch):
    start()
    own = file()
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("a system", "a processor", "+features"))
        shutil.copy(own, file())
        assert read_entry(file()) is None
        assert [start(), start()] == [True, False]
    assert not start()


def test_a_lock_that_is_broken_or_never_released_does_not_stop_the_exact_engine(cache, monkeypatch):
    compiled = []
    monkeypatch.setattr(loading, "_compile", lambda: compiled.append(True))
    monkeypatch.setattr(loading, "_MOST_WAIT", 0)
    lock = Path(f"{loading._file()}.lock")
    with ExitStack() as other_process:
        other_process.enter_context(FileLock(lock))
        loading._Kernel().load()
    lock.unlink(missing_ok=True)
    lock.mkdir()
    loading._Kernel().load()
    assert compiled == [True, True]


@pytest.mark.slow
def test_a_study_answers_alike_on_a_cache_of_empty_files(tmp_path):
    script = "import json, lleap; print(json.dumps(lleap.simulate('bike-shop', engine='des', seed=1).to_dict()))"
    first, _ = in_a_new_process(script, LLEAP_CACHE_DIR=str(tmp_path))
    files = list(tmp_path.glob("*/*"))
    assert files
    for each in files:
        each.write_bytes(b"")
    second, _ = in_a_new_process(script, LLEAP_CACHE_DIR=str(tmp_path))
    third, said = in_a_new_process(script, LLEAP_CACHE_DIR=str(tmp_path))
    assert (first["metrics"], second["metrics"], said) == (third["metrics"], third["metrics"], "")


@pytest.mark.slow
@pytest.mark.parametrize(("engines", "is_cold"), [(["des", "exact", "leap"], False), (["des"], True)])
def test_numba_disable_jit_holds_for_the_users_functions_alone(engines, is_cold, tmp_path):
    script = f"""
import json, lleap, numba
found = [lleap.simulate("bike-shop", engine=engine, seed=1, runs=2).to_dict()["metrics"] for engine in {engines}]
assert numba.njit(own := lambda: 1) is own
print(json.dumps(found))
"""
    usual = [lleap.simulate("bike-shop", engine=engine, seed=1, runs=2).to_dict()["metrics"] for engine in engines]
    folder = {"LLEAP_CACHE_DIR": str(tmp_path)} if is_cold else {}
    assert in_a_new_process(script, NUMBA_DISABLE_JIT="1", **folder)[0] == usual
