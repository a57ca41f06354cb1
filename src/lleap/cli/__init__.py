"""The `lleap` command."""

from lleap.cli.commands import app


def main() -> None:
    app(prog_name="lleap")
