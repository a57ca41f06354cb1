"""Where the records of release 0.1.0 lie. `record_release.py` made them. Never change them to make a test pass."""

import json
from pathlib import Path

from typer.testing import CliRunner

from lleap.cli.commands import app

RELEASE = Path(__file__).parent / "0.1.0"


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


def command(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
