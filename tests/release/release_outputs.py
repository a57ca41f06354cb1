"""The shapes of what lleap gives out: the keys and types of its JSON, and the columns of its tables."""

import csv
import json
from pathlib import Path

import xlsxwriter
from release_data import command

import lleap

STUDY = "--seed 1 --workers 1"
TABLED = f"{STUDY} --table table.csv"
COMMANDS = {
    "check": "check bike-shop",
    "check with a formula": "check two-machine-blocking",
    "run": f"run line.json --runs 2 --trace trace.csv {TABLED}",
    "run on the leap": f"run shop.json --engine leap --runs 2 {TABLED}",
    "estimate": "estimate push-uncertain --tolerance 5% --quantile 0.5 --at-most 400 --chance-tolerance 0.2 "
    f"--checkpoint study.json {TABLED}",
    "compare a grid": "compare shop.json --vary target=2,12 --minimise fill_rate --require fill_rate>=0.1 "
    f"--tolerance 0.1 {TABLED}",
    "compare two models": f"compare line.json line.json --maximise produced:b {TABLED}",
    "sensitivity": f"sensitivity shop.json --tolerance 0.3 {TABLED}",
    "stress": f"stress bike-shop --metric fill_rate --tolerance 10% {TABLED}",
    "steady": f"steady queue.json --method weak --tolerance 30% {TABLED}",
    "steady with no steady state": f"steady queue.json --set arrivals=3 {STUDY}",
    "plan": f"plan plan-peak --delay-quantile 0.9 --tolerance 20% -o planned.yaml {TABLED}",
    "validate": f"validate push {STUDY}",
    "validate with a formula": f"validate queue.json --runs 16 --tolerance 50% {STUDY}",
    "convert": "convert bike-shop converted.json",
    "import bom": "import bom bill.csv -o bill.yaml",
    "import willems": "import willems chains.xlsx --chain 1 -o chain.yaml",
}
MODELS = {
    "line": {
        "horizon": 10,
        "parts": {"a": {}, "b": {}},
        "processes": {
            "first": {"outputs": {"a": 1}, "rate": 1},
            "second": {"inputs": {"a": 1}, "outputs": {"b": 1}, "rate": 2},
        },
        "metrics": ["produced:b"],
    },
    "shop": {
        "horizon": 20,
        "parameters": {"lead": {"uniform": [1, 3]}, "target": 5},
        "parts": {"a": {"stock": "$target", "policy": {"base_stock": "$target"}}},
        "processes": {"buy": {"outputs": {"a": 1}, "lead_time": "$lead"}},
        "demands": {"sales": {"part": "a", "every": 1, "quantity": {"poisson": 2}}},
        "metrics": ["fill_rate"],
    },
    "queue": {
        "horizon": 200,
        "warmup": 50,
        "parameters": {"arrivals": 1},
        "parts": {"a": {"policy": "to_order"}},
        "processes": {"make": {"outputs": {"a": 1}, "rate": {"poisson": 2}}},
        "demands": {"sales": {"part": "a", "rate": {"poisson": "$arrivals"}}},
        "metrics": ["mean_wait"],
    },
}
CHAIN = {
    "01_SD": [
        ["Stage Name", "stageCost", "stageClassification", "avgDemand", "stdDevDemand", "maxServiceTime", "stageTime"],
        ["Part", 10, "Part", "", "", "", 3],
        ["Shop", 5, "Retail", 10, 3, 2, 1],
    ],
    "01_LL": [["sourceStage", "destinationStage"], ["Part", "Shop"]],
}
TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "integer", float: "number"}


def output_of(case):
    """Run a command in the current folder, which should be empty."""
    _write_inputs()
    result = command(*COMMANDS[case].split(), "--json")
    assert result.exit_code in (0, 3), result.stderr
    headers = {}
    for file in filter(Path.exists, (Path("table.csv"), Path("trace.csv"))):
        headers[file.name] = next(csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))
    return {"json": shape(json.loads(result.stdout)), "headers": headers}


def _write_inputs():
    for name, model in MODELS.items():
        Path(f"{name}.json").write_text(json.dumps(model))
    Path("bill.csv").write_text("Parent,Child,Quantity\nbike,wheel,2\n")
    with xlsxwriter.Workbook("chains.xlsx") as book:
        for name, rows in CHAIN.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def shape(document):
    """The types that are found at each path. The entries of an array share one."""
    found = {}

    def visit(path, value):
        if type(value) is int and path.endswith((".value", ".low", ".high")):
            value = float(value)  # a figure that is cut off at 0 or 1 is no count
        found.setdefault(path, set()).add("null" if value is None else TYPES[type(value)])
        for key, entry in value.items() if isinstance(value, dict) else ():
            visit(f"{path}.{key}", entry)
        for entry in value if isinstance(value, list) else ():
            visit(f"{path}[]", entry)

    visit("$", document)
    return {path: " ".join(sorted(types)) for path, types in found.items()}


def shape_breaks(released, now):
    found = []
    for path, types in released.items():
        if path not in now:
            # Whether there is a warning, or an engine that is left out, is no matter of shape.
            if not (types == "string" and (path.endswith("[]") or path.startswith("$.left_out."))):
                found.append(f"{path} is gone")
            continue
        # Any value may be unknown, so null is no type of its own. A case that gave a value must still give one.
        if (path, now[path]) == ("$.bucket", "null"):  # as ever, where the ground truth made the runs
            continue
        old, new = (set(each.split()) - {"null"} for each in (types, now[path]))
        if old and not (new and new <= old | ({"integer"} if "number" in old else set())):
            found.append(f"{path} was {types} and is {now[path]}")
    return found


def frames():
    """The names of the index and of the columns of each pandas table."""
    line, shop, queue = (lleap.Model(**model) for model in MODELS.values())
    study = {"seed": 1, "workers": 1}
    traces = []
    hooks = lleap.Hooks(metrics={"own": lambda run: traces.append(run.trace()) or 0})
    lleap.simulate(line, hooks=hooks, **study)
    simulation = lleap.simulate(line, runs=2, trace=True, time_shares=True, **study)
    validation = lleap.validate(line, trace=True, **study)
    tails = {"quantile": 0.5, "at_most": 0.5, "chance_tolerance": 0.2}
    tables = {
        "Run.trace": traces[0],
        "Simulation.table": simulation.table(),
        "Simulation.samples": simulation.samples(),
        "Simulation.time_shares": simulation.time_shares(),
        "Simulation.trace": simulation.trace(),
        "Estimate.table": lleap.estimate(shop, tolerance=0.1, **tails, **study).table(),
        "Comparison.table": lleap.compare(shop, vary={"target": [2, 12]}, tolerance=0.1, **study).table(),
        "Sensitivity.table": lleap.sensitivity(shop, tolerance=0.3, **study).table(),
        "Stress.table": lleap.stress(line, **study).table(),
        "SteadyState.table": lleap.steady(queue, tolerance="30%", **study).table(),
        "Plan.table": lleap.plan("plan-peak", delay_quantile=0.9, tolerance="20%", **study).table(),
        "Validation.table": validation.table(),
        "Validation.trace": validation.trace(),
    }
    return {name: {"index": list(each.index.names), "columns": list(each.columns)} for name, each in tables.items()}


def begins_with(columns, released):
    """New columns go last, as spreadsheets and scripts also find a column by its place."""
    return columns[: len(released)] == released
