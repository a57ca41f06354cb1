"""What a report says and draws, and where its pictures come from."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from report_cases import NAMES, Page, command, shop

import lleap
from lleap.execution.results import Figure
from lleap.report.headline import means_headline
from lleap.report.plots import bands, histogram, ranking


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "plotly.offline.get_plotlyjs", lambda: ""
    )  # megabytes to parse, and the browser's tests have it


def page_of(result):
    result.report("page.html")
    return Page.read("page.html")


def test_the_answer_comes_first_and_the_method_last():
    page = page_of(lleap.estimate(shop(), tolerance="20%", seed=7))
    assert page.texts["p"][0].startswith("On average, the average stock of nail is ")
    assert page.texts["h2"][:3] == ["What holds the flow up", "Stock and backlog over time", "How single runs differ"]
    assert page.texts["h2"][-1] == "Method"
    assert page.texts["p"][-1].endswith(f"seed 7. lleap {lleap.__version__}.")
    assert page.links == ["data:,"]
    assert "bottleneck" in page.texts["text"]
    assert "The shares are from 200 runs of the DES." in page.prose
    assert "From 2,000 runs of the DES." in page.texts["p"]


def test_a_model_without_chance_has_one_path_and_no_distribution():
    """The last machine starts at 11.125, and is busy from then on. 357 units arrive by day 200."""
    page = page_of(lleap.simulate("push", time_shares=True))
    assert page.texts["p"][0] == (
        "The output of P8 is 357. "
        "The bottleneck is make_P8, which is busy 94% of the time and starved 6%, mostly of P6."
    )
    assert "How single runs differ" not in page.texts["h2"]
    (path,) = page.plots[1]["data"]
    assert (page.texts["figcaption"][2], path["x"][-1], path["y"][-1]) == ("Stock of P8", 200, 357)


@pytest.mark.parametrize(
    ("name", "mean", "sentence"),
    [
        ("fill_rate", (0.8931, 0.8912, 0.8951), "On average, the fill rate is 89.31% (89.12% to 89.51%), with 95% con"),
        ("mean_wait", (2.5, 2.5, 2.5), "The average wait is 2.5 days."),
        ("total_cost", (6115.984343, np.nan, np.nan), "From too few runs for an interval, the total cost is 6,116."),
        ("total_cost", (np.nan,) * 3, "The work ended before there was an answer."),
    ],
)
def test_a_headline_is_in_a_managers_words(name, mean, sentence):
    value, low, high = mean
    means = {name: lleap.Mean(value=value, low=low, high=high, stderr=0, sd=0)}
    assert means_headline(means, 0.95, "day").startswith(sentence)


def test_an_answer_that_fell_short_says_so_at_the_top():
    page = page_of(lleap.estimate(shop(), max_seconds=1e-9))
    assert page.texts["p"][1].startswith("Out of time, short of the tolerance")


def test_a_seed_gives_one_page_with_any_workers():
    one, two = (page_of(lleap.simulate(shop(), runs=40, seed=3, workers=count)).plots for count in (1, 2))
    assert one == two


def test_a_simulation_with_many_runs_shows_its_own():
    assert (
        "From 500 runs of the leap with a bucket of 0.5."
        in page_of(lleap.simulate(shop(), engine="leap", bucket=0.5, runs=500)).prose
    )


def test_a_model_too_large_for_simpy_still_gets_a_fair_picture_from_the_exact_engine(monkeypatch):
    monkeypatch.setattr("lleap.report.picture_runs._SIMPY_WORK", 1)
    prose = page_of(lleap.estimate(shop(), method="mc", tolerance="20%", seed=1)).prose
    assert "The shares are from 20 runs of the DES." in prose
    assert "From 100 runs of the DES." in prose


def test_where_the_des_is_dear_the_leap_gives_the_bands_and_distributions(monkeypatch):
    monkeypatch.setattr("lleap.report.picture_runs._EXACT_WORK", 1)
    monkeypatch.setattr("lleap.report.picture_runs._SIMPY_WORK", 1)
    prose = page_of(lleap.simulate(shop(), seed=1)).prose
    assert "The shares are from 1 run of the DES." in prose
    assert " from 20 runs of the leap with a bucket of " in prose
    assert "From 2,000 runs of the leap" in prose


def test_a_des_run_that_would_take_minutes_is_given_up():
    flood = {"outputs": {"sand": 1}, "rate": 10**6}
    model = lleap.Model(horizon=1000, parts={"sand": {}}, processes={"dig": flood})
    page = page_of(lleap.simulate(model, engine="leap"))
    assert "By its mean load, the bottleneck is dig." in page.prose
    assert "one run would take too long" in page.prose
    assert page.plots[0]["data"][0]["y"][-1] == 10**9


def test_the_pictures_heed_hooks_and_are_never_drawn_without_them():
    result = lleap.simulate(shop(), hooks=lleap.Hooks(lead_time={"buy": lambda state: 99}), runs=2, seed=1)
    page = page_of(result)
    backlog = page.plots[page.texts["figcaption"].index("Backlog of nail") - 1]
    assert {trace["y"][-1] for trace in backlog["data"]} == {16 - 2}  # only the opening stock is ever sold
    assert "leaves its hooks behind" in page_of(pickle.loads(pickle.dumps(result))).prose


def test_a_run_that_fails_only_for_the_pictures_leaves_the_rest_of_the_page():
    lives = iter([1, 1, 1])
    result = lleap.simulate(shop(), hooks=lleap.Hooks(metrics={"frail": lambda run: next(lives)}))
    assert 'because run 3 failed. hooks.metrics["frail"]' in page_of(result).prose


def test_bands_end_where_most_runs_have_ended():
    result = lleap.simulate("push", metrics="time_to_produce:P8:1")
    assert page_of(result).plots[1]["data"][0]["x"][-1] == 1 / 8 + 1 + 1 / 4 + 10 + 1 / 2 + 10


def test_a_large_network_is_drawn_around_its_bottleneck():
    stores = range(300)
    parts = {"ore": {"policy": "to_order"}} | {f"store {n}": {"policy": "to_order"} for n in stores}
    processes = {f"ship {n}": {"inputs": {"ore": 1}, "outputs": {f"store {n}": 1}} for n in stores}
    processes["mine"] = {"outputs": {"ore": 1}, "rate": 100}
    demands = {f"sales {n}": {"part": f"store {n}", "at": [0]} for n in stores}
    page = page_of(lleap.simulate(lleap.Model(horizon=4, parts=parts, processes=processes, demands=demands)))
    assert page.texts["figcaption"][0] == "The network around mine: 11 of its 902 parts, processes and demands"
    assert {"bottleneck", "+297 out", "ship 299"} < set(page.texts["text"])  # it waits longest
    assert len(page.plots[0]["data"][0]["x"]) == 14
    assert len(page.plots) <= 7


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_the_terminal_the_table_and_the_page(name):
    done = command("run", shop(name), "--report", "page.html", "--table", "table.csv", "--seed", "1")
    page = Page.read("page.html")
    assert f"The bottleneck is {name}" in done.stdout
    assert f"The bottleneck is {name}" in page.texts["p"][0]
    assert f"\nmean_stock:{name}," in Path("table.csv").read_text()
    assert page.texts["h1"] == [name]
    assert {name, f"demand {name}", f"part {name}"} < set(page.texts["title"])  # the drawing's tooltips
    assert f"mean_stock:{name}" in page.texts["td"]
    assert len(page.texts["script"]) == 1
    assert "<" not in json.dumps(page.plots)  # plotly would obey a tag


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "study",
    [lleap.check, lleap.simulate, lambda model: lleap.validate(model, max_seconds=1e-9)],
    ids=["check", "run", "validate"],
)
def test_a_notebook_shows_the_answer_with_names_as_text(study, name):
    page = Page(study(shop(name))._repr_html_())
    assert name in " ".join(page.texts["p"] + page.texts.get("span", []))
    assert "script" not in page.texts


def test_bands_hold_half_and_nine_tenths_of_the_runs():
    runs = np.arange(101.0)[:, None] * [1, 2]
    ends = [trace["y"][-1] for trace in bands("", "", "", np.array([0.0, 1]), runs).traces]
    assert ends == [10, 190, 50, 150, 100]


def test_whole_numbers_fill_the_bins_of_a_histogram_evenly():
    (bars,) = histogram("", "", np.tile(np.arange(60.0), 50)).traces
    assert bars["y"] == pytest.approx([1 / 30] * 30)


def test_a_ranking_grows_with_its_bars_and_one_series_needs_no_legend():
    def bars(count, *series):
        return ranking("", "", ["x" * 500] * count, {name: [Figure(value=1, low=0, high=2)] * count for name in series})

    assert bars(2, "a").height < bars(2, "a", "b").height < bars(20, "a").height
    assert (bars(2, "a").layout["showlegend"], bars(2, "a", "b").layout["showlegend"]) == (False, True)
    assert len(bars(1, "a").layout["annotations"][0]["text"]) < 50
