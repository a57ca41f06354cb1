"""A planner's tables: a supplier sends widgets to a hub, which sends them on to a shop."""

import math
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest
from scipy import stats
from typer.testing import CliRunner

import lleap
from lleap.analysis.means import mean_of, variance_of
from lleap.cli.commands import app
from lleap.formats.importing.network.policies import Exposure, level_for
from lleap.formats.plain import plain_model

TABLES = {
    "items": "item,unit_value\nwidget,73",
    "locations": "location,holding_rate\nhub,10%\nshop,0.2",
    "lanes": "from,to,lead_time\nAcme,hub,10\nhub,shop,2",
    "forecast": "item,location,2027-01,2027-02,2027-03\nwidget,shop,310,560,930",
}
WEEKDAYS = {"calendars": "calendar,days\nweek,Mon-Fri", "locations": "location,calendar\nhub,week\nshop,week"}


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def imported(tmp_path):
    def run(set=None, **tables):
        (folder := tmp_path / "book").mkdir(exist_ok=True)
        for file in folder.iterdir():
            file.unlink()
        for name, text in (TABLES | tables).items():
            if text is not None:
                (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
        return lleap.import_network("book", set=set)

    return run


@pytest.fixture
def written(imported):
    return lambda **tables: plain_model(imported(**tables).model)


def command(*words):
    return CliRunner().invoke(app, words, catch_exceptions=False)


def monthly_sales(*rows):
    months = [f"{date(2020 + count // 12, count % 12 + 1, 1):%b-%y}" for count in range(len(rows[0]))]
    lines = [",".join(map(str, [f"i{place}", *row])) for place, row in enumerate(rows)]
    return {"forecast": None, "items": None, "sales": "\n".join([",".join(["Part", *months]), *lines])}


def test_a_chain_of_two(written):
    model = written()
    assert (model["start_date"], model["horizon"]) == ("2027-01-01", 90)
    assert model["processes"] == {
        "ship_widget@shop": {"inputs": {"widget@hub": 1}, "outputs": {"widget@shop": 1}, "lead_time": 2},
        "buy_widget@hub": {"outputs": {"widget@hub": 1}, "lead_time": 10},
    }
    forecast = {"per": "month", "values": [310, 560, 930]}
    assert model["demands"] == {"widget@shop": {"part": "widget@shop", "every": 1, "forecast": forecast}}
    assert [(part["item"], part["location"], part["holding_cost"]) for part in model["parts"].values()] == [
        ("widget", "shop", 0.04),
        ("widget", "hub", 0.02),
    ]


@pytest.mark.parametrize(
    "forecast",
    [
        "Item,Location,Jan-27,Feb-27,Mar-27,Total\nwidget,shop,310,560,930,1800\nTotal,,310,560,930,1800",
        "Forecast of 2027\n\nSKU;SITE;01.01.2027;01.02.2027;01.03.2027\nWidget;Shop;310,0;560,0;930,0",
        "item,location,2027-03-31,2027-01-31,2027-02-28\nwidget,shop,930,310,560",
        "item,202701,202702,202703\nwidget,300,560,900\nwidget,10,-,30",
        "Part,Warehouse,Month,Qty\nwidget,shop,March 2027,930\n,,January 2027,310\n,,February 2027,560",
        "item,location,date,quantity\nwidget,shop,46388,310\nwidget,shop,46419,560\nwidget,shop,46447,930",
    ],
)
def test_one_forecast_in_many_layouts(forecast, imported):
    assert imported(forecast=forecast).model == imported().model


@pytest.mark.parametrize(
    "weeks", ["2027-W01,2027-W02", "2027W1,2027W2", "W01 2027,W02 2027", "2027-01-04,2027-01-11", "4 Jan 27,11 Jan 27"]
)
def test_weeks(weeks, written):
    model = written(forecast=f"item,location,{weeks}\nwidget,shop,70,140")
    assert (model["start_date"], model["horizon"]) == ("2027-01-04", 14)
    assert model["demands"]["widget@shop"]["forecast"] == {"per": "week", "values": [70, 140]}


@pytest.mark.parametrize(
    ("periods", "start", "per", "values"),
    [
        ("Jan,Feb", "2027-02-10", "month", [140]),
        ("2027-01-03,2027-01-10", "2027-01-03", 7, [70, 140]),
        ("2027-01-03,2027-01-10", "2027-01-05", "week", [6 * 10 + 20, 140]),  # from Sundays to Mondays
        ("2027-Q1,2027-Q2", "2027-06-01", "month", [round(140 * 30 / 91, 4)]),
    ],
)
def test_the_forecast_begins_with_the_period_of_the_start(periods, start, per, values, written):
    model = written(forecast=f"item,location,{periods}\nwidget,shop,70,140", set={"start_date": start})
    assert model["demands"]["widget@shop"]["forecast"] == {"per": per, "values": values}


def test_blanks_after_an_items_end_are_no_demand_and_are_pointed_out(imported):
    result = imported(forecast="item,location,2027-01,2027-02,2027-03\nwidget,shop,310,560,")
    assert result.model.demands["widget@shop"].forecast.values == (310, 560, 0)
    assert "row 2, column E (2027-03)" in result.warnings[0]


def test_a_workbook_with_real_dates_and_numbers_for_names(imported):
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    sheets = {
        "Lanes": [["From", "To", "Lead Time (weeks)"], ["Acme", 100, 2]],
        "Open Orders": [["Item", "Location", "Due Date", "Qty"], [4711, 100, datetime(2027, 1, 5), 8]],
        "FORECAST": [["Item", "Location", datetime(2027, 1, 1), datetime(2027, 2, 1)], [4711, 100, 31, 28]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    result = lleap.import_network("book.xlsx")
    buy = result.model.processes["buy_4711@100"]
    assert (buy.lead_time, buy.under_way) == (14, {4: 8})
    assert result.warnings == ('Not used, as a network has no such table: "Read me".',)


@pytest.mark.parametrize(
    ("columns", "cells", "policy", "stock"),
    [
        ("base_stock", "50", {"base_stock": 50}, 50),
        ("Days of cover", "14", {"base_stock": {"cover": 14}}, 140),
        ("base_stock", "2 weeks", {"base_stock": {"cover": 14}}, 140),
        ("base_stock_cover", "14", {"base_stock": {"cover": 14}}, 140),
        ("base_stock", '"{cover: 1 week, plus: 4}"', {"base_stock": {"cover": 7, "plus": 4}}, 74),
        ("Min,Max", "20,60", {"reorder_point": 20, "order_up_to": 60}, 60),
        ("reorder_point_days,quantity", "5,30", {"reorder_point": {"cover": 5}, "quantity": 30}, 80),
        ("reorder_point,MOQ", "20,48", {"reorder_point": 20, "quantity": 48, "min_order": 48}, 68),
        ("safety_stock,review_every", "9,weekly", {"base_stock": {"cover": 9, "plus": 9}, "review_every": 7}, 99),
        ("policy,stock", "to_order,-3", "to_order", -3),
    ],
)
def test_policies(columns, cells, policy, stock, written):
    """January has 10 a day, and the shop's lead time is 2."""
    part = written(item_locations=f"item,location,{columns}\nwidget,shop,{cells}")["parts"]["widget@shop"]
    assert (part["policy"], part["stock"]) == (policy, stock)


def test_the_more_particular_table_wins(written):
    model = written(
        settings="setting,value\ncover,30\nmultiple,2\nunmet,Lost",
        items="item,multiple,min_order,lead_time\nwidget,6,12,21",
        lanes="from,to,lead_time,min_order\nAcme,hub,,600\nhub,shop,2,",
        item_locations="item,location,reorder_point,order_up_to,multiple,lead_time\nwidget,shop,5,9,3,4",
    )
    assert [part["policy"] for part in model["parts"].values()] == [
        {"reorder_point": 5, "order_up_to": 9, "min_order": 12, "multiple": 3},
        {"base_stock": {"cover": 30}, "min_order": 600, "multiple": 6},
    ]
    assert [process["lead_time"] for process in model["processes"].values()] == [4, 21]
    assert model["demands"]["widget@shop"]["unmet"] == "lost"


@pytest.mark.parametrize("mean", [0.01, 0.7, 12, 150])
def test_the_default_level_is_exact_for_poisson_demand(mean):
    assert level_for(Exposure(1, mean, mean), 1, 0.95) == stats.poisson.ppf(0.95, mean) + 1


def test_a_run_worked_by_hand(imported):
    """Ten a day for a week. Stock lasts two days, and the open order comes on the fifth and lasts two more."""
    model = imported(
        settings="setting,value\nnoise,0\nunmet,lost\nhorizon,7",
        item_locations="item,location,stock,policy,shelf_life\nwidget,shop,20,none,0",
        open_orders="item,location,date,quantity\nwidget,shop,2027-01-05,20",
    ).model
    result = lleap.simulate(model, metrics=["fill_rate", "total_cost"], workers=1)
    assert result.samples()[["fill_rate", "total_cost"]].iloc[0].tolist() == pytest.approx([4 / 7, 2 * 10 * 0.04])
    assert not result.warnings


@pytest.mark.slow
@pytest.mark.parametrize(("asked", "meets"), [(0.95, True), (0.7, False)])
def test_the_default_level_serves_lumpy_demand(asked, meets, imported):
    model = imported(
        **monthly_sales([0, 12, 0, 0, 3, 0, 25, 0, 0, 6, 0, 14]),
        lanes="from,to,lead_time\nAcme,shop,45",
        locations="location\nshop",
        settings=f"setting,value\nservice_level,{asked}\nhorizon,20 years",
    ).model
    mean = lleap.estimate(model, metrics="fill_rate", tolerance=0.002, seed=1, workers=1).metrics["fill_rate"]
    assert (abs(mean.value - 0.95) < 0.015 + 4 * mean.stderr) == meets  # the level is whole, and its law a fit


def test_a_shared_container_and_an_item_that_flies(written):
    model = written(
        items="item,volume\nwidget,0.5\ngadget,2\nchip,",
        forecast="item,location,2027-01\nwidget,hub,31\ngadget,hub,31\nchip,hub,31",
        lanes="from,to,item,lead_time,cost,every,first,capacity,vehicles,shipment_cost\n"
        'Acme,hub,,"uniform(30, 40)",,7,2026-12-29,67,2,4200\nAcme,hub,gadget,,3,,,,,\nAcme,hub,chip,4,,,,,,',
    )
    carries, lead_time = ["buy_widget@hub", "buy_gadget@hub"], {"uniform": [30, 40]}
    terms = {"every": 7, "first": 4, "capacity": 67, "vehicles": 2, "cost": 4200, "lead_time": lead_time}
    assert model["shipments"] == {"Acme_to_hub": {"carries": carries, **terms}}
    assert model["processes"]["buy_gadget@hub"] == {"outputs": {"gadget@hub": 1}, "cost": 3, "volume": 2}
    assert model["processes"]["buy_chip@hub"] == {"outputs": {"chip@hub": 1}, "lead_time": 4}


def test_calendars_and_a_truck_that_waits_for_the_opening(written):
    model = written(
        calendars="Calendar,Days,Hours,Closed\nweek,Monday to Friday,6:00-18:00,15/02/2027 - 19/02/2027\n,,,01/03/2027",
        locations=WEEKDAYS["locations"],
        lanes="from,to,lead_time,every,first\nAcme,hub,5 working days,,\nhub,shop,1,7,Tue",
    )
    assert model["calendars"]["week"] == {
        "days": ["Mon", "Tue", "Wed", "Thu", "Fri"],
        "hours": ["06:00-18:00"],
        "closed": ["2027-02-15..2027-02-19", "2027-03-01"],
    }
    assert model["shipments"]["hub_to_shop"]["first"] == 4.25  # from a Friday
    assert model["processes"]["buy_widget@hub"]["lead_time_calendar"] == "week"
    users = model["processes"]["ship_widget@shop"], model["demands"]["widget@shop"]
    assert [each["calendar"] for each in (*users, model["parts"]["widget@shop"]["policy"])] == ["week"] * 3


def test_stock_keeps_its_age_between_locations_only(imported):
    model = imported(items="item,shelf_life\nwidget,3 weeks").model
    assert [part.shelf_life for part in model.parts.values()] == [21, 21]
    assert [process.keeps_age for process in model.processes.values()] == [True, False]


def test_todays_state(imported):
    result = imported(
        stock="item,location,quantity\nwidget,hub,5\nwidget,hub,7",
        open_orders="item,location,date,quantity\n"
        "widget,hub,2026-12-01,1\nwidget,hub,2027-01-04,2\nwidget,hub,2027-01-04,3\nwidget,hub,,4",
        back_orders="item,location,date,quantity\nwidget,shop,2026-12-30,6\nwidget,hub,,2",
    )
    model = result.model
    assert [part.stock for part in model.parts.values()] == [0, 12]
    assert model.processes["buy_widget@hub"].under_way == {0: 1, 3: 5, 10: 4}
    assert model.demands["widget@shop"].waiting == {-2: 6}
    assert model.demands["widget@hub"].at == ()
    assert "overdue" in result.warnings[0]


def test_what_is_made_is_not_bought_and_its_parts_are(written):
    model = written(
        bom="parent,child,qty per,resource,rate\nwidget,screw,4,press,80\n,plate,1,,",
        resources="resource,location,servers,calendar\npress,hub,2,shift",
        calendars="calendar,days,hours\nshift,Mon-Fri,08:00-16:00",
    )
    assert list(model["processes"]) == ["ship_widget@shop", "make_widget@hub", "buy_screw@hub", "buy_plate@hub"]
    make = {"inputs": {"screw@hub": 4, "plate@hub": 1}, "outputs": {"widget@hub": 1}, "resource": "press"}
    assert model["processes"]["make_widget@hub"] == make | {"rate": 240, "lot_size": 80}  # 80 in a third of a day
    assert model["resources"] == {"press": {"servers": 2, "calendar": "shift"}}


def test_lanes_both_ways_between_a_plant_and_its_warehouse(imported):
    model = imported(
        locations="location\nplant\nhub\nshop",
        lanes="from,to,lead_time\nAcme,hub,9\nhub,plant,1\nplant,hub,1\nhub,shop,2",
        bom="item,component,quantity,location\nwidget,screw,4,plant",
    ).model
    assert list(model.parts) == ["widget@shop", "widget@hub", "widget@plant", "screw@plant", "screw@hub"]


def test_shares_expediting_and_borrowing(written):
    model = written(
        locations="location\nhub\nshop\nkiosk",
        lanes="from,to,lead_time,share,use\nAcme,hub,10,3,\nBolt,hub,12,1,\nAir,hub,1,,expedite\n"
        "hub,shop,2,,\nhub,kiosk,2,,\nkiosk,shop,1,,borrow",
        item_locations="item,location,expedite_up_to,keep\nwidget,hub,15,\nwidget,shop,,2\nwidget,kiosk,,",
    )
    hub, shop = (model["parts"][f"widget@{place}"]["policy"] for place in ("hub", "shop"))
    assert hub["source"] == {"buy_widget@hub_from_Acme": 3, "buy_widget@hub_from_Bolt": 1}
    assert hub["expedite"] == {"source": "expedite_widget@hub_from_Air", "up_to": 15}
    assert shop["borrow"] == {"sources": "borrow_widget@shop_from_kiosk", "keep": 2}


def test_times_follow_the_time_unit(written):
    model = written(settings="setting,value\ntime_unit,weeks", lanes="from,to,lead_time\nAcme,hub,21 days\nhub,shop,1")
    assert [process["lead_time"] for process in model["processes"].values()] == [1, 3]
    assert model["parts"]["widget@hub"]["holding_cost"] == pytest.approx(0.14)


def test_a_parameter_can_be_varied_afterwards(written):
    model = written(parameters="name,value\ndays,14", settings="setting,value\ncover,$days")
    assert model["parts"]["widget@hub"]["policy"] == {"base_stock": {"cover": "$days"}}


@pytest.mark.parametrize(
    "row",
    [
        [0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0],
        [0, 0, 9, 0, 0, 1, 0, 0, 0, 2, 0, 0],
        [0, 3, 0, 0, 2, 0, 4, 0, 0, 1, 0, 3],
        [0, 10, 0, 0, 0, 0, 10, 0, 0, 20, 0, 0],
        [0, 500, 0, 0, 30, 0, 0, 1400, 0, 0, 0, 80],
    ],
)
def test_intermittent_sales_keep_their_mean_and_variance(row, imported):
    demand = imported(**monthly_sales(row)).model.demands["i0@shop"]
    orders, size = mean_of(demand.rate, {}) * 365.25 / 12, mean_of(demand.quantity, {})
    assert orders * size == pytest.approx(np.mean(row), rel=1e-3)
    variance = max(np.var(row, ddof=1), np.mean(row))
    assert orders * (size**2 + variance_of(demand.quantity, {})) == pytest.approx(variance, rel=0.1)


def test_closed_days_lose_no_sales(imported):
    sales = monthly_sales([0, 1, 0, 0, 1, 0]) | {"set": {"horizon": "52 weeks"}}
    always, weekdays = (mean_of(imported(**sales, **each).model.demands["i0@shop"].rate, {}) for each in ({}, WEEKDAYS))
    assert weekdays == pytest.approx(always * 7 / 5, rel=1e-3)


def test_a_season_is_found_and_noise_is_not_taken_for_one(imported):
    season = np.tile([100] * 10 + [300, 200], 3)
    noisy = np.random.default_rng(1).gamma(25, 1 / 25, (101, 36))
    result = imported(**monthly_sales(*(noisy * [season, *[[100] * 36] * 100]).round().tolist()))
    forecast = result.model.demands["i0@shop"].forecast
    assert result.model.start_date == datetime(2023, 1, 1)
    assert np.argmax(forecast.values[:12]) == 10
    assert forecast.values[10] == pytest.approx(300, abs=3 * 60 / math.sqrt(3))  # three standard errors
    (seasonal,) = (each for each in result.assumptions if "seasonal" in each)
    assert int(seasonal.split()[0]) <= 5  # 1 in 100 by chance, and four standard errors
    errors = [demand.forecast.error.cv for demand in result.model.demands.values()]
    assert np.mean(errors) == pytest.approx(math.sqrt(0.2**2 - 1 / 100), abs=0.02)
    assert len(result.assumptions) < 15


@pytest.mark.parametrize(
    ("row", "monthly", "told"),
    [
        ([2, 0, 0, 2, *[""] * 20], 1, "end in blanks"),
        ([0] * 12 + [4, 6] * 6, 5, "before the first sale"),
        ([9, 0] * 12 + [2, 0] * 12, 1, "Only the last two years"),
        ([11, 9] * 12 + [1, 3] * 6, 2, "Only the last year"),
        ([3, "", "", 3, "", "", 3, "", ""], 1, "A blank in sales is 0"),
    ],
)
def test_which_past_counts(row, monthly, told, imported):
    result = imported(**monthly_sales(row))
    demand = result.model.demands["i0@shop"]
    assert mean_of(demand.rate, {}) * mean_of(demand.quantity, {}) * 365.25 / 12 == pytest.approx(monthly, rel=1e-3)
    assert told in " ".join(result.assumptions + result.warnings)


def test_a_month_that_is_not_over_is_left_out(imported):
    """Ten a day were sold, until the extract of 4 July."""
    found = imported(set={"start_date": "2020-07-04"}, **monthly_sales([310, 290, 310, 300, 310, 300, 30]))
    (demand,) = found.model.demands.values()
    assert (demand.forecast.values[0], demand.forecast.error) == (310, None)
    assert "Sales from 2020-07-01 on are left out" in " ".join(found.assumptions)


def test_order_lines_are_summed_by_week(written):
    days = [day for count in range(59) if (day := date(2027, 1, 4) + timedelta(count)).weekday() < 5]
    lines = [f"widget,shop,{day},7" for day in days for _ in range(2)]
    demand = written(forecast=None, sales="\n".join(["item,location,date,quantity", *lines]))["demands"]["widget@shop"]
    assert (demand["forecast"]["per"], set(demand["forecast"]["values"]), demand["noise"]) == ("week", {70}, 0)


def test_what_is_not_used_is_named(imported):
    result = imported(items="item,Description,Colour,unit_valu,#mine\nwidget,a,red,3,x", budget="a,b\n1,2")
    assert result.assumptions[-1] == 'Notes are not used: "Description" in items.'
    assert '"Colour" and "unit_valu". For "unit_valu", did you mean "unit_value"?' in result.warnings[0]
    assert '"budget.csv"' in result.warnings[1]


def test_a_slip_that_makes_a_supplier_is_pointed_out(imported):
    (warning, *_) = imported(lanes="from,to,lead_time\nAcme,hub,10\nhubb,shop,2").warnings
    assert '"hubb" is not a location' in warning
    assert 'Did you mean "hub"?' in warning


SHIPMENT = "from,to,lead_time,every,first,capacity\nAcme,hub,9,,,\nhub,shop,1,"
BAD = [
    ("lanes", "from,to\nAcme,hub\nhub,shpo", 'row 3, column B (to): "shpo" is not a location. Did you mean "shop"?'),
    ("lanes", "from,to\nAcme,hub", 'row 2, column A (item): "widget" is needed at "shop", with no supply there. Add'),
    ("lanes", "from,to\nhub,shop", 'row 2, column A (item): "widget" is needed at "hub"'),
    ("lanes", "from,to\nAcme,shop\nBolt,shop", "could come by several lanes, in rows 2 and 3. Name the item"),
    ("lanes", "from,to\nshop,hub\nhub,shop", "goes round in a circle"),
    ("lanes", "from,lead_time\nAcme,3", 'row 1: there is no column for "to"'),
    ("lanes", "from,to,lead_time\nAcme,shop,3 moons", 'column C (lead_time): "moons" is not a unit of time'),
    ("lanes", "from,to,lead_time\nAcme,shop,-3", "column C (lead_time): -3 is below zero"),
    ("lanes", 'from,to,lead_time\nAcme,shop,"uniform(5, 2)"', "row 2, column C (lead_time)"),
    ("lanes", SHIPMENT + ",,40", "column F (capacity): capacity belongs to a shared shipment. Say under every"),
    ("lanes", SHIPMENT + "7,,0.5", 'column F (capacity): one "widget" takes 1, and a vehicle to "shop" holds 0.5'),
    ("lanes", SHIPMENT + "0,,", "row 3, column D (every)"),
    ("forecast", "item,location,Jan-27,Feb-27,Mar-27\nwidget,shop,1,,3", "column D (Feb-27): the forecast is blank"),
    ("forecast", "item,location,date,quantity\nwidget,shop,2027-01-01,", "column D (quantity): the forecast is blank"),
    ("forecast", "item,location,Jan-27,Feb-27\nwidget,shop,1,many", 'column D (Feb-27): "many" is not a number'),
    ("forecast", "item,location,Jan-27,Mar-27\nwidget,shop,1,3", 'the month of "2027-02-01" is missing'),
    ("forecast", "item,location,2027-W01,2027-W02,Feb-27,Mar-27\nwidget,shop,1,1,4,4", "all weeks or all months"),
    ("forecast", "item,location,Jan,Feb\nwidget,shop,1,3", "Months with no year need the setting start_date"),
    ("forecast", "item,location,2027-W52,2027-W53\nwidget,shop,1,3", '2027 has no such period as "2027-W53"'),
    ("forecast", None, "there is no table of forecast, sales or item_locations"),
    ("settings", "setting,value\nstart_date,2028-01-01", "row 2, column B (value): the forecast runs from 2027-01-01"),
    ("settings", "setting,value\nhorizon,2026-01-01", "the horizon is not after the start"),
    ("settings", "setting,value\nwarmup,200", "row 2, column B (value): warmup is 200"),
    ("settings", "setting,value\nhorizn,5", 'Did you mean "horizon"?'),
    ("locations", "location,holding_rate\nhub,20\nshop,", '"20" is too large for this share. Write it like 20% or 0.2'),
    ("locations", "location,calendar\nhub,week\nshop,", '"week" is not a calendar. Add it to the table of calendars'),
    ("calendars", "calendar,closed\nweek,2026-01-01..2028-01-01", 'the calendar "week" is never open'),
    ("calendars", "calendar,days\nweek,Mon-Fry", 'column B (days): "Mon-Fry" is not a day'),
    ("items", "item\nwidget\nwidget", 'row 3, column A (item): "widget" is listed twice'),
    ("item_locations", "item,location,base_stock,min\nwidget,shop,5,2", 'base_stock cannot go with "reorder_point"'),
    ("item_locations", "item,location,min,max\nwidget,shop,5,2", "row 2, column C (min)"),
    ("open_orders", "item,location,quantity\nwidget,shop,", "the quantity is blank"),
    ("open_ordrs", "item,location,quantity\nwidget,shop,4", "Call it open_orders"),
]


@pytest.mark.parametrize(("table", "text", "message"), BAD)
def test_bad_input_names_the_place_and_the_remedy(table, text, message, imported):
    with pytest.raises(lleap.ModelError) as caught:
        imported(**{table: text})
    assert message in str(caught.value)
    assert str(caught.value).startswith("book")


def test_a_truck_that_leaves_only_when_the_sender_is_closed(imported):
    with pytest.raises(lleap.ModelError, match=r"\(first\): each departure falls while the calendar"):
        imported(**WEEKDAYS, lanes=SHIPMENT + "7,Sun,")


@pytest.mark.parametrize("output", ["model.yaml", "model.json", "model.xlsx", "tables", "book/model.yaml"])
def test_next_weeks_import_writes_over_this_weeks(output):
    command("new", "--network", "book")
    for start in ("2027-01-04", "2027-01-11"):
        assert command("import", "network", "book", "-o", output, "--set", f"start_date={start}").exit_code == 0
    assert lleap.load(output) == lleap.import_network("book", set={"start_date": date(2027, 1, 11)}).model


@pytest.mark.parametrize(("book", "output"), [("book", "book"), ("b.xlsx", "b.xlsx"), ("book", "other.xlsx")])
def test_a_planners_tables_are_never_written_over(book, output):
    for name in {book, output}:
        command("new", "--network", name)
    assert command("import", "network", book, "-o", output).exit_code == 2
    assert command("new", "--network", output).exit_code == 2
    assert lleap.import_network(output).warnings == ()


def test_the_distributor_is_its_workbook():
    assert "lleap import network" in command("examples", "distributor", "-o", "distributor.xlsx").output
    result = lleap.import_network("distributor.xlsx")
    assert (result.model, result.warnings) == (lleap.load("distributor"), ())
    parts = result.model.parts.values()
    assert (len({part.item for part in parts}), len({part.location for part in parts})) == (30, 5)
