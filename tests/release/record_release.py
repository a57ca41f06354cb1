"""Record what the importable lleap offers and writes, in a folder here that is named for its version.

Run it against a release only: a record of work in progress would pin whatever that has broken.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE/src python tests/release/record_release.py

It makes only the records that are missing, so delete one to have it made anew.
"""

import json
import math
import shutil
import signal
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from release_data import command
from release_models import CHECKPOINTS, EVERY_FIELD, FORMS, HISTORY_FILES, estimate_with
from release_outputs import COMMANDS, frames, output_of
from release_surface import command_surface, python_surface

import lleap

FOLDER = Path(__file__).resolve().parent / lleap.__version__
WIDTH = 200


def outputs():
    found = {}
    for case in COMMANDS:
        with TemporaryDirectory() as scratch, chdir(scratch):
            found[case] = output_of(case)
    return found


def write_models(folder):
    for name in ("every-field", "starter", "histories"):
        (folder / name).mkdir(parents=True)
    for name, text in HISTORY_FILES.items():
        (folder / "histories" / name).write_text(text)
    for form in FORMS:
        lleap.save(lleap.Model(**EVERY_FIELD), folder / f"every-field/model{form}")
        assert command("new", folder / f"starter/model{form}").exit_code == 0
        assert command("convert", folder / "histories/by-hand.yaml", folder / f"histories/model{form}").exit_code == 0


def checkpoints():
    (FOLDER / "checkpoints").mkdir(exist_ok=True)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores Ctrl-C
    found = {}
    for name in CHECKPOINTS:
        with TemporaryDirectory() as scratch:  # where the lock stays behind
            file, stops = Path(scratch) / f"{name}.json", name == "interrupted"
            result = estimate_with(file, name, seed=7, max_seconds=math.inf, progress=ctrl_c if stops else None)
            assert result.status == ("interrupted" if stops else "converged"), name
            shutil.copy(file, FOLDER / "checkpoints")
            runs = estimate_with(file, name).resumed
        means = {} if stops else {metric: [mean.value, mean.stderr] for metric, mean in result.metrics.items()}
        assert runs > 0, name
        found[name] = {"seed": result.seed, "runs": runs, "means": means}
    return found


def ctrl_c(share):
    if share > 0:
        signal.raise_signal(signal.SIGINT)


def laid_out(value, indent=""):
    """JSON with a line for each thing that fits on one."""
    line = json.dumps(value, ensure_ascii=False, allow_nan=False)
    if len(line) <= WIDTH or not isinstance(value, dict | list):
        return line
    inner = indent + " "
    if isinstance(value, dict):
        rows = [f"{json.dumps(key, ensure_ascii=False)}: {laid_out(entry, inner)}" for key, entry in value.items()]
    elif any(isinstance(entry, dict) for entry in value):
        rows = [laid_out(entry, inner) for entry in value]
    else:
        return line
    return f"{line[0]}\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}{line[-1]}"


def main():
    if not (FOLDER / "models").exists():
        write_models(FOLDER / "models")
    records = {
        "python": python_surface,
        "commands": command_surface,
        "outputs": outputs,
        "tables": frames,
        "checkpoints": checkpoints,
    }
    for name, record in records.items():
        if not (file := FOLDER / f"{name}.json").exists():
            short = json.loads(json.dumps(record()), parse_float=lambda text: float(f"{float(text):.12g}"))
            file.write_text(laid_out(short) + "\n", encoding="utf-8")
            print(file.name)


if __name__ == "__main__":
    main()
