"""Peaks, shifts, rework and loops, worked by hand."""

import pytest

import lleap
from lleap.studies.check.check import check_lines


def plant(demands, make=None, part=None, **fields):
    """A line that makes 100 a day, to a base stock of 300."""
    return lleap.Model(
        **{
            "horizon": 365,
            "parts": {"p": part or {"stock": 300, "policy": {"base_stock": 300}}},
            "processes": {"make": {"outputs": {"p": 1}, "rate": 100} | (make or {})},
            "demands": {f"d{place}": {"part": "p"} | each for place, each in enumerate(demands)},
        }
        | fields
    )


def daily(quantity, **times):
    return {"every": 1, "quantity": quantity, **times}


def peak_of(result, name="make"):
    peak = result.peaks[name]
    return pytest.approx((peak.load, peak.start, peak.end))


def said(result):
    return " ".join(" ".join(check_lines(result)).split())


SEASON = [daily(70, until=304), daily(150, first=304)]


def test_a_season_above_capacity_is_found_though_the_mean_is_below():
    result = lleap.check(plant(SEASON))
    assert result.loads == pytest.approx({"make": (70 * 304 + 150 * 61) / 36_500})
    assert peak_of(result) == (1.5, 304, 365)
    assert result.to_dict()["peaks"] == {"make": pytest.approx({"load": 1.5, "start": 304, "end": 365})}
    assert "make 83% 150% day 304 to 365" in said(result)
    (warning,) = result.warnings
    assert "from day 304 to 365, at 150% of it. It falls about 3,050 runs behind, of which stock covers 300" in warning


def test_a_study_gives_the_same_warning():
    model = plant([daily(70, until=4), daily(250, first=4)], {"lot_size": 100}, horizon=7, part={"policy": "to_order"})
    assert lleap.simulate(model, seed=1, workers=1).warnings == lleap.check(model).warnings != ()


def test_the_backlog_of_a_season_is_worked_off_after_it():
    """It falls 50 a day behind for 20 days. It then has 50 a day to spare."""
    (warning,) = lleap.check(plant([daily(50), daily(100, first=100, until=120)])).warnings
    assert "1,000 runs behind, of which stock covers 300, and catches up by day 140." in warning


def test_a_peak_that_stock_covers_is_only_a_note():
    result = lleap.check(plant([daily(50), daily(100, first=100, until=104)]))
    assert (result.warnings, peak_of(result)) == ((), (1.5, 100, 104))
    assert result.notes[0].endswith("200 runs behind, which stock covers.")


def test_a_line_that_pushes_works_ahead():
    assert lleap.check(plant(SEASON, part={"stock": 0})).warnings == ()


def test_a_schedule_that_builds_ahead_stands_in_for_the_season():
    result = lleap.check(plant(SEASON, {"schedule": dict.fromkeys(range(365), 90)}, part={"stock": 0}))
    assert (result.warnings, peak_of(result)) == ((), (0.9, 0, 365))


def test_listed_orders_stand_for_the_time_until_the_next():
    orders = {"at": list(range(0, 360, 30)), "quantity": [1500] * 9 + [6000] + [1500] * 2}
    result = lleap.check(plant([orders], horizon=360))
    assert (peak_of(result), len(result.warnings)) == ((2, 270, 300), 1)


def test_two_orders_close_together_are_no_peak():
    assert lleap.check(plant([{"at": [10, 10.01, 90, 200, 300], "quantity": 400}])).warnings == ()


def test_a_peak_passes_up_the_bill_and_adds_up_in_a_pool():
    parts = {name: {"policy": "to_order"} for name in ("p", "q")}
    processes = {
        "make": {"inputs": {"q": 2}, "outputs": {"p": 1}, "rate": 500, "resource": "crew"},
        "cut": {"outputs": {"q": 1}, "rate": 200, "resource": "crew"},
    }
    result = lleap.check(plant(SEASON, parts=parts, processes=processes, resources={"crew": 2}))
    assert peak_of(result, "crew") == ((150 / 500 + 300 / 200) / 2, 304, 365)


def shifts(cycle_time=0.5, **disruptions):
    stops = {name: {"process": "make"} | each for name, each in disruptions.items()}
    make = {"rate": None, "cycle_time": cycle_time}
    return lleap.check(plant([daily(1)], make, {"policy": "to_order"}, horizon=3360, disruptions=stops))


NIGHT = {"start": 8, "duration": 16, "every": 8}


def test_nights_take_their_share_of_the_capacity():
    result = shifts(night=NIGHT)
    assert result.loads == pytest.approx({"make": 1.5})
    assert 'at 150% of it after the time lost to "night"' in result.warnings[0]


def test_a_night_inside_a_weekend_is_lost_once():
    result = shifts(0.2, night=NIGHT, weekend={"start": 120, "duration": 48, "every": 120})
    assert (result.loads, result.warnings) == (pytest.approx({"make": 0.2 * 168 / 40}), ())


def test_a_lot_runs_on_into_the_night():
    """Two cycles of 5 start in the 8 hours."""
    assert shifts(5, night=NIGHT).loads == pytest.approx({"make": 5 * 24 / 10})


def test_breakdowns_take_their_mean_share():
    fails = {"start": 30, "duration": {"exponential": 10}, "every": {"exponential": 30}}
    assert shifts(0.001, fails=fails).loads == pytest.approx({"make": 0.001 / 0.75}, rel=1e-3)


def test_shifts_that_begin_late_make_a_late_peak():
    result = shifts(night=NIGHT | {"start": 2408})
    assert (peak_of(result), len(result.warnings)) == ((1.5, 2400, 3360), 1)


@pytest.mark.parametrize(("chance", "words"), [(1, '"make" is down'), (0.1, 'If "fire" should come, "make" is down')])
def test_an_outage_is_a_note(chance, words):
    result = shifts(fire={"start": 100, "duration": 40, "probability": chance})
    assert result.loads == pytest.approx({"make": 0.5 * 3360 / (3360 - 40 * chance)})
    assert result.warnings == ()
    assert result.notes == (f"{words} from day 100 to 140. It falls about 40 runs behind, and catches up by day 180.",)


def step(taken, made, cycle_time=None, **fields):
    return {"inputs": dict.fromkeys(taken, 1), "outputs": dict.fromkeys(made, 1), "cycle_time": cycle_time, **fields}


def inspect(share, reject):
    outcomes = [{"probability": 1 - share, "outputs": {"g": 1}}, {"probability": share, "outputs": {reject: 1}}]
    return step("b", "", 0.4, outcomes=outcomes)


def shop(processes, sold="g", **stocks):
    parts = {name: {"stock": stocks.get(name, 0)} for name in "abcgrx"}
    demands = {"d": {"part": sold, "every": 1}} if sold else {}
    return lleap.check(lleap.Model(horizon=2000, parts=parts, processes=processes, demands=demands))


LINE = {"feed": step("", "a", 1), "paint": step("a", "b", 0.5)}


@pytest.mark.parametrize("sold", ["g", None])
@pytest.mark.parametrize(
    ("more", "loads"),
    [
        ({"inspect": inspect(0.05, "a")}, {"paint": 0.5 / 0.95, "inspect": 0.4 / 0.95}),
        ({"inspect": inspect(0.2, "r"), "mend": step("r", "g", 2)}, {"paint": 0.5, "inspect": 0.4, "mend": 0.4}),
        ({"inspect": inspect(0.2, "r"), "mend": step("r", "b", 2)}, {"paint": 0.5, "inspect": 0.5, "mend": 0.5}),
    ],
    ids=["back up the line", "mended for good", "mended and inspected again"],
)
def test_rework(more, loads, sold):
    result = shop(LINE | more, sold)
    assert (result.loads, result.warnings) == (pytest.approx({"feed": 1} | loads), ())


def test_cards_that_go_round_do_not_hide_the_line():
    assert lleap.check("kanban-cells").loads == pytest.approx(dict.fromkeys(("cut", "weld", "paint"), 0.6))


def test_with_no_demand_each_stream_flows_at_its_own_pace():
    streams = LINE | {"rush": step("", "c", 0.1), "pack": step("c", "g", 0.09)}
    assert shop(streams, None).loads == pytest.approx({"feed": 1, "paint": 0.5, "rush": 1, "pack": 0.9})


LOOP = {"there": step("a", "b", 2), "back": step("b", "a", 1)}


def test_a_closed_loop_beside_other_work_has_a_bottleneck():
    assert shop(LOOP | {"other": step("x", "g")}, None, a=3, x=5).loads == pytest.approx({"there": 1, "back": 0.5})


def test_a_loop_that_no_demand_falls_on_is_not_called_unlimited():
    result = shop(LOOP, a=3, g=2000)
    assert result.bottleneck is None
    assert "No demand falls on any capacity" in said(result)


def test_one_products_stock_does_not_cover_the_peak_of_another():
    """For ten weeks the line is asked for 150 and makes 100. Of those 500, the stock of y can stand in for 300."""

    def warnings(seasonal_stock):
        stocks = {"x": seasonal_stock, "y": 2000}
        model = lleap.Model(
            horizon=52,
            resources={"line": 1},
            parts={name: {"stock": units, "policy": {"base_stock": units}} for name, units in stocks.items()},
            processes={f"make {name}": {"outputs": {name: 1}, "resource": "line", "rate": 100} for name in stocks},
            demands={"a": {"part": "x", "rate": 120, "first": 20, "until": 30}, "b": {"part": "y", "rate": 30}},
        )
        return lleap.check(model).warnings

    assert (len(warnings(50)), len(warnings(250))) == (1, 0)
