"""The typer app. Each command imports its study when it runs, so that `--help` and `check` start quickly."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import lleap
from lleap.cli.compare import compare
from lleap.cli.console import answer, naming_the_file, plain_errors, say
from lleap.cli.estimate import estimate
from lleap.cli.model_files import convert, imports, new, say_written, schema
from lleap.cli.options import AsJson, ModelPath, Settings, read_settings
from lleap.cli.plan import plan
from lleap.cli.run import run
from lleap.cli.sensitivity import sensitivity
from lleap.cli.steady import steady
from lleap.cli.stress import stress
from lleap.cli.validate import validate
from lleap.model.errors import ModelError

app = typer.Typer(
    help="Simulate a supply chain under uncertainty. To begin, try: lleap estimate push-uncertain",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        say([f"lleap {lleap.__version__}"])
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def check(model: ModelPath, settings: Settings = None, as_json: AsJson = False) -> None:
    """Is the model sound? Its size, bottleneck and warnings."""
    from lleap.studies.check.check import check_lines

    with plain_errors():
        loaded = lleap.load(model)
        with naming_the_file(model):
            result = lleap.check(loaded, set=read_settings(settings))
    answer(result.to_dict(), loaded.name or model, check_lines(result), as_json)


for command in (run, estimate, compare, sensitivity, stress, steady, plan, validate, new, convert, schema):
    app.command()(command)
app.add_typer(imports, name="import")


@app.command()
def examples(
    name: Annotated[str | None, Argument(help="Print this one, to save and edit.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write it there. As a workbook, distributor is a planner's."),
    ] = None,
) -> None:
    """List the examples, which every command takes by name."""
    from lleap.formats import example_names, example_text

    with plain_errors():
        if output is not None:
            from lleap.formats.starter import write_example

            if name is None:
                raise ModelError(f"Name the example to write, as in: lleap examples distributor -o {output}")
            say_written(output, is_book=write_example(name, output))
        elif name is None:
            width = max(map(len, example_names()))
            say([f"{each:{width}}   {lleap.load(each).name}" for each in example_names()])
        else:
            say(example_text(name).splitlines())
