"""The JSON Schema of a model file, for editors. It has the shapes; only loading checks ranges and names."""

from typing import Any

from lleap.formats.histories.reference import Orders, Values
from lleap.formats.loading import FOR_EDITORS
from lleap.formats.plain import plain
from lleap.formats.tables.dates import ORDERS
from lleap.model.frozen import Frozen
from lleap.model.network import Demand, Disruption, Model, Outcome, Part, Policy, Process
from lleap.model.values import FORMS

Schema = dict[str, Any]


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _any(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}


def _list(items: Schema) -> Schema:
    return {"type": ["array", "null"], "items": items}


def _map(entries: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": entries}


def _words(*words: str) -> Schema:
    return {"enum": list(words)}


_NUMBER, _VALUE, _UNITS = _ref("number"), _ref("value"), _map(_ref("number"))
_TEXT: Schema = {"type": ["string", "number", "boolean"]}  # to an editor, 007 and NO are no strings
_NOTATION = {
    "decimal_mark": (_words(".", ","), "decides whether 1,000 in a table is a thousand or one"),
    "date_order": (_words(*ORDERS), "decides whether 03/04/2026 in a table is in April or March"),
}
_REFERENCE = {
    "file": (_TEXT, "a CSV file or a workbook, from the model's folder"),
    "sheet": (_TEXT, "the sheet of a workbook"),
    "row": (_TEXT, "the name that begins a row of values"),
    "where": (_map(_TEXT), "only the rows that have these values, by heading"),
    **_NOTATION,
}
_FIELDS: dict[type[Frozen], dict[str, tuple[Schema, str]]] = {
    Model: {
        "format": ({"const": 1}, "the version of the file format"),
        "name": (_TEXT, "a title for results"),
        "time_unit": (_TEXT, "the unit of every time and rate"),
        "start_date": ({"type": "string"}, "the date at time 0, such as 2026-04-30"),
        "horizon": (_NUMBER, "the time to simulate"),
        "warmup": (_NUMBER, "counts, averages and costs begin here"),
        "parameters": (_map(_VALUE), "numbers to vary, or distributions drawn once for each run; used as $name"),
        "parts": (_map(_ref("part")), "items at places"),
        "resources": (_UNITS, "pools of servers that processes share"),
        "processes": (_map(_ref("process")), "making, buying and transport"),
        "demands": (_map(_ref("demand")), "streams of customer orders"),
        "disruptions": (_map(_ref("disruption")), "strikes, outages and breakdowns"),
        "metrics": (_list(_TEXT), "what to measure, such as fill_rate, total_cost or produced:PART"),
        **_NOTATION,
        **dict.fromkeys(FOR_EDITORS, ({}, "left out by lleap")),
    },
    Part: {
        "stock": (_NUMBER, "units on hand at time 0"),
        "capacity": (_NUMBER, "the most units on hand and under way"),
        "holding_cost": (_NUMBER, "for each unit on hand and unit of time"),
        "policy": (_any(_words("to_order"), _ref("policy")), "the rule that replenishes it"),
    },
    Policy: {
        "base_stock": (_NUMBER, "order up to this position"),
        "reorder_point": (_NUMBER, "order at this position or below"),
        "quantity": (_NUMBER, "order multiples of this, at the reorder point"),
        "order_up_to": (_NUMBER, "order up to this, at the reorder point"),
        "review_every": (_VALUE, "the time between reviews; continuous if absent"),
        "order_cost": (_NUMBER, "for each order"),
        "watch": (_words("position", "stock"), "what is held against the reorder point"),
        "source": (_any(_TEXT, _UNITS), "the process to order from, or shares by process"),
    },
    Process: {
        "inputs": (_UNITS, "the units of each part that a run takes"),
        "outputs": (_UNITS, "the units of each part that a run yields"),
        "rate": (_ref("rate"), "runs for each server and unit of time"),
        "cycle_time": (_VALUE, "the time that a lot of any size holds a server"),
        "setup_time": (_VALUE, "added to each lot's cycle"),
        "servers": (_NUMBER, "how many lots can be in their cycle at once"),
        "resource": (_TEXT, "a pool of servers, in place of its own"),
        "lead_time": (_VALUE, "from the end of the cycle to arrival"),
        "lot_size": (_NUMBER, "the most runs that start together"),
        "min_lot": (_NUMBER, "the fewest runs that start together"),
        "lead_time_per_run": (_VALUE, "added for each run in the lot"),
        "cost": (_NUMBER, "for each run"),
        "lot_cost": (_NUMBER, "for each lot"),
        "transit_cost": (_NUMBER, "for each run and unit of time from start to arrival"),
        "priority": (_NUMBER, "higher goes first, for stock and for a shared resource"),
        "mode": (_words("push", "pull"), "whether it starts whenever it can, or only runs that were ordered"),
        "outcomes": (_list(_ref("outcome")), "in place of outputs, drawn for each run"),
        "schedule": (_UNITS, "runs that a plan orders, by time"),
        "under_way": (_UNITS, "runs started before time 0, by their time of arrival"),
    },
    Outcome: {"probability": (_NUMBER, "the chance of this outcome"), "outputs": (_UNITS, "what the run then yields")},
    Demand: {
        "part": (_TEXT, "the part that customers order"),
        "every": (_VALUE, "the time between orders"),
        "rate": (_ref("rate"), "orders for each unit of time"),
        "at": (_list(_VALUE), "the times of the orders"),
        "orders": (_any({"type": "string"}, _ref("orders")), "a table of dates or times, and quantities"),
        "first": (_VALUE, "the time of the first order"),
        "until": (_VALUE, "no orders from this time on"),
        "quantity": (_any(_VALUE, _list(_VALUE)), "units in an order"),
        "unmet": (_words("backlog", "lost"), "what becomes of units that stock does not cover"),
        "due": (_VALUE, "the time allowed for a delivery to be on time"),
        "priority": (_NUMBER, "higher goes first"),
        "backlog_cost": (_NUMBER, "for each unit and unit of time past due"),
        "lost_cost": (_NUMBER, "for each unit lost"),
    },
    Disruption: {
        "process": (_TEXT, "the process that starts nothing"),
        "resource": (_TEXT, "the pool whose processes start nothing"),
        "start": (_VALUE, "when it first begins"),
        "duration": (_VALUE, "how long it lasts"),
        "probability": (_NUMBER, "that it happens at all in a run"),
        "every": (_VALUE, "the up time before it comes again"),
    },
    Values: {**_REFERENCE, "column": (_TEXT, "the heading or the number of a column of values")},
    Orders: {
        **_REFERENCE,
        "time": (_TEXT, "the column of dates or times"),
        "quantity": (_TEXT, "the column of quantities"),
        "blanks": (_words("skip"), "leave out orders with a blank, which are otherwise refused"),
    },
}


def schema() -> Schema:
    """The JSON Schema (draft 7) of model files, with which editors complete and check them."""
    kinds = {kind.__name__.lower(): _object(kind) for kind in _FIELDS}
    parameter = {"type": "string", "pattern": r"^\$."}
    distributions = {kind: _arguments(kind, form) for kind, form in FORMS.items()}
    values = {
        "number": _any({"type": "number"}, parameter),
        "value": _any(_NUMBER, _closed(distributions) | {"minProperties": 1, "maxProperties": 1}),
        "rate": _any(_NUMBER, _closed({"poisson": _NUMBER}) | {"required": ["poisson"]}),
    }
    top = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "lleap model", **kinds.pop("model")}
    return dict(plain(top | {"definitions": kinds | values}))  # a copy, so that the caller may change it


def _closed(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _object(kind: type[Frozen]) -> Schema:
    properties = {}
    for name, (shape, description) in _FIELDS[kind].items():
        default = getattr(kind.model_fields.get(name), "default", "")
        # Beside a reference, draft 7 ignores all else.
        shape = _any(shape, {"type": "null"}) if default is None else {"allOf": [shape]} if "$ref" in shape else shape
        has_default = isinstance(default, str | float) and default != ""
        properties[name] = shape | {"description": description} | ({"default": default} if has_default else {})
    required = [name for name, field in kind.model_fields.items() if field.is_required()]
    return _closed(properties) | ({"required": required} if required else {"type": ["object", "null"]})


def _arguments(kind: str, form: str) -> Schema:
    numbers: Schema = {"type": "array", "items": _NUMBER, "minItems": 1}
    count = form.count(",") + 1
    if kind in ("discrete", "empirical"):
        shape = _UNITS if kind == "discrete" else _any(numbers, _ref("values"))
    elif "sd" in form:
        shape = _closed({"mean": _NUMBER, "sd": _NUMBER}) | {"required": ["mean", "sd"]}
    else:
        shape = {"allOf": [_NUMBER]} if form == "mean" else numbers | {"minItems": count, "maxItems": count}
    return shape | {"description": f"{{{kind}: {form}}}"}
