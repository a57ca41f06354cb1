"""Size, loads and bottleneck, worked by hand."""

import json
import subprocess
import sys

import pytest

import lleap
from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.studies.check.check import check


def step(inputs, outputs, **fields):
    return {"inputs": inputs, "outputs": outputs, **fields}


def shop(processes, demand=None, **fields):
    """Six of "c" are ordered in each unit of time, unless `demand` says otherwise."""
    demands = {"sales": {"part": "c", **(demand or {"rate": {"poisson": 6}})}}
    parts = {"a": {"stock": 1e6}, "b": {}, "c": {}}
    return Model(**{"horizon": 100, "parts": parts, "processes": processes, "demands": demands, **fields})


def test_a_push_line_is_limited_by_its_slowest_process():
    result = check("push")
    assert (result.size["parts"], result.size["processes"], result.size["demands"]) == (8, 5, 0)
    assert result.pushing == ("make_P4", "make_P5", "make_P6", "make_P7", "make_P8")
    assert (result.name, result.random) == ("Five-process assembly, push", False)
    assert result.bottleneck == "make_P8"
    assert result.loads == {"make_P8": 1, "make_P6": 0.5, "make_P4": 0.25, "make_P5": 0.25, "make_P7": 0.25}


def test_a_setting_moves_the_bottleneck():
    assert check("push-uncertain").bottleneck == "make_P8"
    assert check("push-uncertain", set={"rate1": 1}).bottleneck == "make_P4"
    with pytest.raises(ModelError, match="rate1 is -1"):
        check("push-uncertain", set={"rate1": -1})


def test_a_closed_loop_has_a_bottleneck():
    assert check("pallet-loop").loads == pytest.approx({"mill": 1, "wash": 1 / 1.5, "load": 0.5})


def test_without_capacities_there_is_no_bottleneck():
    result = check("serial-base-stock")
    assert (result.bottleneck, result.loads, result.pushing, result.random) == (None, {}, (), True)


def test_demand_explodes_through_the_bill_of_materials():
    processes = {"cut": step({"a": 1}, {"b": 4}, rate=5), "join": step({"b": 3}, {"c": 1}, rate=4, servers=2)}
    result = check(shop(processes))
    assert result.loads == pytest.approx({"cut": 6 * 3 / 4 / 5, "join": 6 / 8})
    assert result.bottleneck == "cut"


def test_a_pool_bears_all_its_processes_in_full_lots():
    processes = {
        "bake": step({"a": 1}, {"b": 1}, cycle_time={"uniform": [1, 3]}, lot_size=10, resource="oven"),
        "glaze": step({"b": 1}, {"c": 1}, rate=10, setup_time=1, lot_size=5, resource="oven"),
    }
    loads = check(shop(processes, resources={"oven": 4})).loads
    assert loads == pytest.approx({"oven": 6 * (2 / 10 + 1 / 10 + 1 / 5) / 4})


def test_scrap_and_rework_raise_the_load():
    outcomes = [{"probability": 0.75, "outputs": {"c": 1}}, {"probability": 0.25, "outputs": {"b": 1}}]
    processes = {
        "make": step({"a": 1}, {"b": 1}, rate=10),
        "test": step({"b": 1}, {}, outcomes=outcomes, rate=10),
    }
    assert check(shop(processes)).loads == pytest.approx({"test": 0.8, "make": 0.6})


def test_sources_share_by_their_shares_and_pushers_by_their_capacity():
    processes = {"north": step({}, {"c": 1}, rate=2), "south": step({}, {"c": 1}, rate=6)}
    assert check(shop(processes)).loads == pytest.approx({"north": 0.75, "south": 0.75})
    parts = {"c": {"policy": {"base_stock": 1, "source": {"north": 0.5, "south": 0.5}}}}
    assert check(shop(processes, parts=parts)).loads == pytest.approx({"north": 1.5, "south": 0.5})


def test_one_run_serves_both_of_its_outputs():
    processes = {"split": step({}, {"a": 1, "b": 2}, rate=12), "join": step({"a": 1, "b": 1}, {"c": 1})}
    assert check(shop(processes)).loads == {"split": 0.5}


@pytest.mark.parametrize(
    ("demand", "rate"),
    [
        ({"every": {"exponential": 2}, "quantity": {"discrete": {1: 3, 5: 1}}}, 1),
        ({"at": [0, 50, 100], "quantity": [30, 40, 900]}, 0.7),
        ({"at": [0, 50], "quantity": 10}, 0.2),
        ({"rate": 1, "first": 20, "until": 60}, 0.4),
    ],
)
def test_the_mean_rate_of_a_demand_is_over_the_horizon(demand, rate):
    assert check(shop({"make": step({}, {"c": 1}, rate=1)}, demand)).loads == pytest.approx({"make": rate})


def test_the_result_is_strict_json_even_with_no_capacity():
    told = check(shop({"make": step({}, {"c": 1}, rate=0)})).to_dict()
    assert json.loads(json.dumps(told, allow_nan=False)) == told
    assert (told["bottleneck"], told["loads"], len(told["warnings"])) == ("make", {"make": None}, 1)


def test_checking_imports_nothing_heavy():
    script = """
import sys
from lleap import Model, check
check("pull-uncertain")
halve, back = {"inputs": {"a": 2}, "outputs": {"b": 1}}, {"inputs": {"b": 1}, "outputs": {"a": 1}}
check(Model(horizon=1, parts={"a": {"stock": 8}, "b": {}}, processes={"halve": halve, "back": back}))
print([name for name in ("numba", "scipy.stats", "pandas") if name in sys.modules])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


def test_sources_that_each_get_less_than_a_lot_never_start():
    def warnings(min_lot):
        source = {"outputs": {"x": 1}, "lead_time": 1, "min_lot": min_lot}
        part = {"stock": 60, "policy": {"base_stock": 60, "source": {"m": 1, "n": 1}}}
        sales = {"part": "x", "rate": 3, "unmet": "lost"}
        model = lleap.Model(horizon=300, parts={"x": part}, processes={"m": source, "n": source}, demands={"a": sales})
        return " ".join(lleap.check(model).warnings)

    assert "no source gets a whole lot" in warnings(31)
    assert warnings(30) == ""


def test_an_order_at_a_drawn_time_is_not_called_too_late():
    tender = {"part": "x", "at": [{"exponential": 1000}]}
    assert not lleap.check(lleap.Model(horizon=10, parts={"x": {"stock": 1}}, demands={"a": tender})).warnings
