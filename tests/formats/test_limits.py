"""What is too large is refused, and what is merely large works."""

import zipfile

import pytest
from table_cases import as_folder, as_workbook

import lleap


def line(horizon=365, rate=2e8, demand=1e8, **part):
    return lleap.Model(
        horizon=horizon,
        parts={"a": part},
        processes={"make": {"outputs": {"a": 1}, "rate": rate, "lead_time": 2}},
        demands={"sales": {"part": "a", "rate": demand}},
        metrics=["delivered", "fill_rate"],
    )


def test_a_workbook_that_unpacks_to_too_much(tmp_path):
    file = as_workbook(tmp_path / "m.xlsx")
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("xl/big.xml", "w") as big:
        for _ in range(51):
            big.write(b" " * 10**7)
    with pytest.raises(lleap.ModelError, match="unpacks to 510 MB, and the most is 500"):
        lleap.load(file)


def test_one_stray_cell_that_spans_billions(tmp_path):
    file = as_workbook(tmp_path / "m.xlsx", touch_up=lambda book: book["parts"].cell(2**20, 2**14, "x"))
    with pytest.raises(lleap.ModelError, match="Delete any stray cells"):
        lleap.load(file)


def test_too_many_parts_or_entries(tmp_path):
    names = [f"p{number}" for number in range(100_001)]
    (tmp_path / "m.yaml").write_text("horizon: 1\nparts:\n" + "".join(f"  {name}:\n" for name in names))
    (tmp_path / "m.json").write_text("[" + "1," * 8_000_001 + "1]")
    as_folder(tmp_path, {"settings": [["setting", "value"]], "parts": [["name"], *([name] for name in names)]})
    for path, what in (("m.yaml", "100,000 parts"), (".", "100,000 parts"), ("m.json", "8,000,000 entries")):
        with pytest.raises(lleap.ModelError, match=f"over {what}"):
            lleap.load(tmp_path / path)


@pytest.mark.parametrize("study", [lleap.simulate, lleap.estimate, lleap.validate])
def test_billions_of_events_are_refused(study):
    # 365 days of 1e8 orders and 2e8 cycles
    with pytest.raises(
        lleap.ModelError, match=r"about 1\.1e\+11 events, above all for processes\.make.*--truth extrapolate"
    ):
        study(line())


def test_the_remedy_works():
    answer = lleap.estimate(line(stock=1e9), truth="extrapolate", metrics="delivered", seed=1)
    assert (answer.status, answer.metrics["delivered"].value) == ("converged", pytest.approx(365e8))


def test_buckets_that_cannot_see_any_delay_are_not_trusted():
    """The true fill rate is 0, as one unit of stock cannot cover two and a half days."""
    model = line(horizon=1e12, rate=2, demand=1, stock=1, policy={"base_stock": 1})
    assert lleap.estimate(model, truth="extrapolate", seed=1).status == "unreliable"


@pytest.mark.parametrize(
    "fields",
    [
        {"parts": {"a": {"capacity": 5}}, "processes": {"make": {"outputs": {"a": 1}, "rate": 1e12}}},
        {
            "parts": {"a": {}, "b": {"stock": 5}},
            "processes": {"make": {"inputs": {"b": 1}, "outputs": {"a": 1}, "rate": 1e12}},
        },
        {
            "parts": {"a": {}},
            "processes": {"make": {"outputs": {"a": 1}, "rate": 1}},
            "horizon": 1e15,
            "metrics": ["time_to_produce:a:5"],
        },
    ],
)
def test_a_high_rate_or_far_horizon_that_is_never_used_is_accepted(fields):
    (mean,) = lleap.simulate(lleap.Model(**{"horizon": 9, "metrics": ["produced:a"], **fields})).metrics.values()
    assert mean.value == 5


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["des", "leap"])
def test_a_chain_5000_deep_runs(engine, tmp_path):
    rows = "".join(f"{level},p{level},1\n" for level in range(5000))
    (tmp_path / "bom.csv").write_text(f"Level,Part,Qty\n{rows}")
    bill = lleap.import_bom(tmp_path / "bom.csv").model.processes
    model = lleap.Model(
        horizon=64,
        parts={f"p{level}": {"policy": "to_order"} for level in range(5000)},
        processes={
            name: {"inputs": each.inputs, "outputs": each.outputs, "lead_time": 0.01} for name, each in bill.items()
        },
        demands={"one": {"part": "p0", "at": [0]}},
        metrics=["mean_wait"],
    )
    options = {"bucket": 1 / 32} if engine == "leap" else {}
    assert lleap.simulate(model, engine=engine, **options).metrics["mean_wait"].value == pytest.approx(
        50, abs=options.get("bucket", 1e-6)
    )
