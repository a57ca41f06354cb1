"""The `lleap` command."""

from lleap.cli.streams import INTERRUPTED, guarded_streams


def main() -> None:
    with guarded_streams():
        try:
            from lleap.cli.commands import app  # in here, as Ctrl-C may come in the time that it takes

            app(prog_name="lleap")
        except KeyboardInterrupt:
            raise SystemExit(INTERRUPTED) from None
