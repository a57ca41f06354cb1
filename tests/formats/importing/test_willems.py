"""The rule for the chains of Willems, on a made-up workbook and on theirs."""

import pytest
from table_cases import as_workbook

import lleap

STAGES = [
    [
        *("Stage Name", "stageCost", "stageClassification", "avgDemand", "stdDevDemand", "maxServiceTime", "stageTime"),
        *("stdDev stageTime", "stageTime_1", "stageTime_%_1", "stageTime_2", "stageTime_%_2"),
    ],
    ["Part", 146, "Parts", "", "", "", 3.5, 4],
    ["Left", 0, "Manuf", "", "", "", 0],
    ["Right", 0, "Manuf", 0, 0, 0, 2, 0.5, 1, 0.5, 2, 0.5],
    ["Shop", 73, "Retail", 10, 3, 2, 1],
]
ARCS = [["sourceStage", "destinationStage"], ["Part", "Left"], ["Part", "Right"], ["Left", "Shop"], ["Right", "Shop"]]


@pytest.fixture
def workbook(tmp_path):
    return as_workbook(tmp_path / "w.xlsx", {"07_SD": STAGES, "07_LL": ARCS}, lambda book: book["07_SD"].cell(8, 1))


def test_the_rule(workbook):
    model = lleap.import_willems(workbook, chain=7).model
    # Two paths bring a mean of 20 and a deviation of 6: 20 * 4 + 1.645 * sqrt(4 * 36 + 4 * 400) = 148.7
    assert model.parts["Part"] == lleap.Part(stock=149, holding_cost=0.1, policy={"base_stock": 149})
    assert model.parts["Shop"].holding_cost == 0.25
    assert [each.lead_time for each in model.processes.values()] == [
        lleap.Distribution(normal={"mean": 3.5, "sd": 4}),
        0,
        lleap.Distribution(discrete={1: 0.5, 2: 0.5}),
        1,
    ]
    gamma = {"gamma": {"mean": 10, "sd": 3}}
    assert model.demands == {"sales_Shop": lleap.Demand(part="Shop", every=1, quantity=gamma, due=2)}


def test_oddities_are_warnings(workbook):
    warnings = lleap.import_willems(workbook, chain=7).warnings
    causes = 'the class is "Parts"', "a mean of 1.5, but stageTime is 2", "the demand is zero", "last 3 rows are blank"
    assert [cause in warning for cause, warning in zip(causes, warnings, strict=True)] == [True] * 4


def test_a_chain_that_is_not_there(workbook):
    with pytest.raises(lleap.ModelError, match="It has the chains 07 to 07"):
        lleap.import_willems(workbook, chain=39)


@pytest.mark.parametrize("chain", [1, 3, 10, 21, 38])
def test_the_real_chains_match_an_independent_conversion(real_chains, chain):
    imported = lleap.import_willems(real_chains / "MSOM-06-038-R2.xlsx", chain=chain)
    assert imported.model == lleap.load(real_chains / f"willems-{chain:02}.yaml")
