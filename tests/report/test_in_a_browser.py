"""Every kind of report opens in Chromium, on a phone's screen, with no error and no request."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import sync_playwright
from report_cases import NAMES, command, shop

COMMANDS = [
    "run MODEL --runs 30",
    "estimate MODEL --tolerance 20% --quantile 0.9 --at-most 2 --chance-tolerance 0.1",
    "compare MODEL --vary target=3,6,9 --minimise mean_wait --tolerance 20%",
    "sensitivity MODEL --tolerance 0.2",
    "stress MODEL --tolerance 20%",
    "steady MODEL --set lead=3 --set pace=2 --tolerance 20%",
    "plan MODEL --delay-quantile 0.9 --tolerance 20%",
    "validate MODEL --runs 4",
]


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        # No name resolves, so that neither the browser nor a faulty page reaches another machine.
        yield playwright.chromium.launch(executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"])


@pytest.fixture
def visit(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = browser.new_page(viewport={"width": 390, "height": 800})
    seen = SimpleNamespace(page=page, complaints=[], requests=[])
    page.on("console", lambda message: seen.complaints.append(message.text))
    page.on("pageerror", lambda error: seen.complaints.append(error.message))
    page.on("dialog", lambda dialog: (seen.complaints.append(dialog.type), dialog.dismiss()))
    page.on("request", lambda request: seen.requests.append(request.url.rpartition("/")[2]))

    def open_file(name):
        page.goto(Path(name).resolve().as_uri())
        return seen

    yield open_file
    page.close()


@pytest.mark.slow
@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words.split()[0])
def test_a_report_draws_every_plot_fits_the_screen_and_keeps_names_as_text(words, visit):
    name = NAMES[0]
    command(*words.replace("MODEL", shop(name)).split(), "--seed", "1", "--report", "page.html")
    seen = visit("page.html")
    page = seen.page
    assert page.locator(".plot").count() == page.locator(".plot:has(.main-svg .trace)").count() > 2
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert any(name in label for label in page.locator(".plot text").all_text_contents())
    assert (seen.complaints, seen.requests) == ([], ["page.html"])


def test_a_faulty_page_would_be_caught(visit):
    Path("faulty.html").write_text('<img src="missing.png"><script>alert(1); nothing()</script>')
    seen = visit("faulty.html")
    assert seen.requests == ["faulty.html", "missing.png"]
    assert {"alert", "nothing is not defined"} <= set(seen.complaints)
