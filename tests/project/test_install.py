"""A copy installed in a new environment, outside the checkout, does the main job."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def run(*words, cwd):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "PYTHON"))}
    environment["LLEAP_CACHE_DIR"] = str(cwd / "cache")
    done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", cwd=source)  # by way of the source distribution
    return next(source.glob("dist/*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for words in (("init",), ("add", "."), (*identity, "commit", "-m", "Copy")):
        run("git", *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_estimates_an_example(package, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(CHECKOUT / "src", source / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(CHECKOUT / name, source)
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--no-compile", package(source), cwd=tmp_path)
    shutil.rmtree(source, ignore_errors=True)

    answer = json.loads(run(scripts / "lleap", "estimate", "push-uncertain", "--seed", "1", "--json", cwd=tmp_path))

    mean = answer["metrics"]["produced:P8"]
    assert answer["status"] == "converged"
    assert answer["levels"][0]["bucket"] > 0
    assert abs(mean["value"] - 401.53) < 4 * mean["stderr"]
    assert list((tmp_path / "env").glob("**/lleap/py.typed"))
    (licence,) = (tmp_path / "env").glob("**/lleap-*.dist-info/**/sobol-licence.txt")
    assert "Frances Y. Kuo and Stephen Joe" in licence.read_text()
