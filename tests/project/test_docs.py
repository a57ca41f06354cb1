"""Every example in the manual runs, and prints what the manual says.

A `yaml` block is a whole model, saved under the name in its first comment if it has one. So is a `csv` block,
whose comment is left out. A `console` block holds commands and their output, a `pycon` block a session,
and a `python` block a script. Each page starts in an empty folder, and may use the files of its earlier blocks.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import lleap
from lleap.cli.commands import app

CHECKOUT = Path(__file__).parents[2]
DOCS = CHECKOUT / "docs"
INDEX = DOCS / "README.md"
PAGES = [CHECKOUT / "README.md", CHECKOUT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
FENCED = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(CHECKOUT).as_posix())


def blocks(page):
    return FENCED.findall(page.read_text(encoding="utf-8"))


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor, which may be empty, of each link within the checkout."""
    found = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", prose(page))
    return [((page.parent / target if target else page).resolve(), anchor) for target, anchor in found]


def anchors(page):
    """The headings, as GitHub spells them in a link."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    return [
        (file.name, anchor)
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


def without_seconds(text):
    return re.sub(r"[\d.]+ s, seed", "_ s, seed", text.strip())


def load_model(text):
    named = re.match(r"# (\S+\.yaml)\n", text)
    file = Path(named[1] if named else "model.yaml")
    file.write_text(text, encoding="utf-8")
    assert lleap.load(file).parts


def save_table(text):
    comment, rows = text.split("\n", 1)
    Path(comment.removeprefix("# ")).write_text(rows, encoding="utf-8")


def run_commands(text):
    for command, shown in re.findall(r"^\$ lleap (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        done = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
        assert without_seconds(done.output) == without_seconds(shown)


def run_session(text):
    session = doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(session).failed == 0


RUNNERS = {
    "yaml": load_model,
    "csv": save_table,
    "console": run_commands,
    "pycon": run_session,
    "python": lambda text: exec(text, {}),
}


@pytest.mark.slow
@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    lleap.estimate("bike-shop", tolerance="50%")  # so that no example is the one to announce the compiling
    monkeypatch.chdir(tmp_path)
    for language, text in blocks(page):
        assert language in (*RUNNERS, "sh", "text")
        if language in RUNNERS:
            RUNNERS[language](text)


@each_page
def test_the_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The paper's `scheme`\n```yaml\n# comment\n```\n"
        "[a](#the-papers-scheme) [b](page.md#the-papers-scheme) [c](#comment) [d](page.md#gone) [e](gone.md)\n"
    )
    assert broken_links(page) == [("page.md", "comment"), ("page.md", "gone"), ("gone.md", "")]


def test_the_index_lists_every_page():
    listed = {file for file, _ in links(INDEX)}
    assert [page for page in DOCS.rglob("*.md") if page != INDEX and page.resolve() not in listed] == []


def test_the_packages_own_example_runs():
    run_session(lleap.__doc__)
    run_session(lleap.queueing.__doc__)


def test_ci_runs_the_readmes_test_command():
    lines = [line for language, text in blocks(PAGES[0]) if language == "sh" for line in text.splitlines()]
    (command,) = (line for line in lines if "pytest" in line)
    assert command in (CHECKOUT / ".ci" / "run").read_text().splitlines()


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (DOCS / "reference" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in lleap.__all__ if f"`{getattr(lleap, name).__name__}" not in manual] == []
    formulas = (DOCS / "reference" / "queueing.md").read_text(encoding="utf-8")
    assert [name for name in lleap.queueing.__all__ if f"`{name}" not in formulas] == []
