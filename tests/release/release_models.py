"""The models and studies that the release stored, spelt out. They describe those files, so never change them."""

import lleap

FORMS = (".yaml", ".json", ".xlsx", ".xls", ".ods", "")

# Some names look like a number, a truth value or a formula, and two distributions are too long for a cell.
EVERY_FIELD = {
    "format": 1,
    "name": "Every field, of format 1",
    "time_unit": "week",
    "start_date": "2026-04-30",
    "horizon": 12,
    "warmup": 2,
    "parameters": {
        "target": 6,
        "lead": {"triangular": [0.5, 1, 2]},
        "slowest": {"uniform": ["$lead", 3]},
        "crew": {"integers": [1, 2]},
        "when": 4,
    },
    "parts": {
        "007": {
            "stock": 20,
            "capacity": 90,
            "holding_cost": 0.1,
            "policy": {
                "reorder_point": 8,
                "order_up_to": 25,
                "review_every": {"uniform": [1, 2]},
                "order_cost": 5,
                "source": {"local": 1, "overseas": 3},
            },
        },
        "Gehäuse": {"stock": 9, "policy": {"reorder_point": 3, "quantity": 10, "watch": "stock"}},
        "pump": {"stock": "$target", "holding_cost": 0.5, "policy": {"base_stock": "$target", "source": "build"}},
        "NO": {},
        "=kit": {"policy": "to_order"},
        "spare": {"stock": 1, "policy": {"reorder_point": -1, "quantity": 2}},
        "gift": {},
    },
    "resources": {"bench": 2, "van": "$crew"},
    "processes": {
        "local": {"outputs": {"007": 1}, "lead_time": "$lead", "cost": 3, "lot_cost": 2},
        "overseas": {
            "outputs": {"007": 2},
            "lead_time": {"uniform": [0.5, "$slowest"]},
            "lead_time_per_run": 0.01,
            "transit_cost": 0.2,
            "under_way": {1.5: 2, "$when": 1},
        },
        "cast": {
            "outputs": {"Gehäuse": 1},
            "cycle_time": {"lognormal": {"mean": 0.5, "sd": 0.1}},
            "setup_time": {"exponential": 0.1},
            "servers": 2,
            "lot_size": 5,
            "min_lot": 2,
        },
        "build": {
            "inputs": {"Gehäuse": 1, "007": 1.5},
            "rate": {"poisson": 5},
            "resource": "bench",
            "priority": 1,
            "outcomes": [
                {"probability": 0.85, "outputs": {"pump": 1}},
                {"probability": 0.1, "outputs": {"NO": 1}},
                {"probability": 0.05},
            ],
        },
        "mend": {"inputs": {"NO": 1}, "outputs": {"pump": 1}, "rate": 2, "resource": "bench", "mode": "push"},
        "pack": {
            "inputs": {"007": 1},
            "outputs": {"=kit": 1},
            "cycle_time": {"gamma": {"mean": 0.2, "sd": 0.1}},
            "resource": "van",
            "lead_time": {"empirical": [0.25, 0.25, 1]},
            "priority": -1,
        },
        "buy": {"outputs": {"spare": 1}, "lead_time": {"empirical": [k / 1024 for k in range(1, 180, 2)]}},
        "wrap": {
            "outputs": {"gift": 1},
            "mode": "pull",
            "schedule": {0: 1, 5.5: 2},
            "lead_time": {"discrete": {k / 1024: k for k in range(1, 130, 2)}},
        },
        "idle": {"outputs": {"gift": 1}, "rate": 1, "schedule": {}},
    },
    "demands": {
        "dealers": {"part": "pump", "rate": {"poisson": 2}, "due": 0.5, "priority": 2, "backlog_cost": 4},
        "walk_in": {
            "part": "pump",
            "every": {"normal": {"mean": 2, "sd": 0.25}},
            "first": 1,
            "until": 11,
            "quantity": {"discrete": {1: 3, 2: 1}},
            "unmet": "lost",
            "lost_cost": 9,
        },
        "contract": {"part": "=kit", "at": [7, 3, "$when"], "quantity": [1, 2.5, 3]},
        "repairs": {"part": "spare", "rate": 0.5, "quantity": {"poisson": 1}},
        "fair": {"part": "gift", "at": [{"uniform": [6, 8]}], "quantity": 2},
    },
    "disruptions": {
        "strike": {"process": "cast", "start": 5, "duration": 1, "probability": 0.5},
        "breakdown": {
            "resource": "bench",
            "start": {"uniform": [0, 4]},
            "duration": {"triangular": [0.1, 0.2, 0.5]},
            "every": {"exponential": 4},
        },
    },
    "metrics": [
        *("produced:pump", "stock:007", "mean_stock:Gehäuse", "time_to_produce:pump:5", "utilisation:build"),
        *("delivered", "lost:walk_in", "fill_rate:pump", "mean_backlog:dealers", "mean_wait"),
        *("time_to_deliver:pump:8", "time_to_deliver:10", "total_cost", "cost_rate"),
    ],
}

STARTER = {
    "name": "Pump line",
    "horizon": 365,
    "parameters": {"casting_lead": {"triangular": [12, 15, 30]}, "pump_target": 20},
    "parts": {
        "casting": {"stock": 300, "holding_cost": 0.05, "policy": {"reorder_point": 200, "quantity": 250}},
        "pump": {"stock": 20, "holding_cost": 0.4, "policy": {"base_stock": "$pump_target"}},
    },
    "processes": {
        "buy_casting": {"outputs": {"casting": 1}, "lead_time": "$casting_lead"},
        "assemble": {"inputs": {"casting": 2}, "outputs": {"pump": 1}, "rate": 8, "lead_time": {"uniform": [1, 2]}},
    },
    "demands": {"dealers": {"part": "pump", "rate": {"poisson": 5}, "due": 2, "backlog_cost": 3}},
    "disruptions": {"strike": {"process": "assemble", "start": 100, "duration": 10, "probability": 0.2}},
    "metrics": ["fill_rate", "total_cost"],
}

# The release converted `by-hand.yaml`, which keeps its references. `HISTORIES` has the numbers that they lead to.
HISTORY_FILES = {
    "receipts.csv": "Order;Supplier;Days\nA-1;north;1,250\nA-2;south;30\nA-3;north;\nA-4;North;16\n",
    "usage.csv": "Part,2026-01-01,2026-02-01,2026-03-01\n0070,9,9,9\n0071,2,0,3\n",
    "sales.csv": "Date,Quantity\n2026-03-02,4\n2026-03-09,6\n2026-03-30,5\n",
    "exports.csv": "Sent,Boxes\n03/04/2026,7\n04/04/2026,\n05/04/2026,8\n",
    "by-hand.yaml": """\
start_date: 2026-03-01
decimal_mark: ","
date_order: dmy
horizon: 60
parts:
  pump: {stock: 5, policy: {base_stock: 5}}
processes:
  buy:
    outputs: {pump: 1}
    lead_time: {empirical: {file: receipts.csv, column: Days, where: {Supplier: north}}}
demands:
  dealers: {part: pump, orders: sales.csv}
  abroad: {part: pump, orders: {file: exports.csv, time: Sent, quantity: Boxes, blanks: skip}}
  service: {part: pump, every: 30, quantity: {empirical: {file: usage.csv, row: 0071}}}
""",
}
HISTORIES = {
    "start_date": "2026-03-01",
    "horizon": 60,
    "parts": {"pump": {"stock": 5, "policy": {"base_stock": 5}}},
    "processes": {"buy": {"outputs": {"pump": 1}, "lead_time": {"empirical": [1.25, 16]}}},
    "demands": {
        "dealers": {"part": "pump", "at": [1, 8, 29], "quantity": [4, 6, 5]},
        "abroad": {"part": "pump", "at": [33, 35], "quantity": [7, 8]},
        "service": {"part": "pump", "every": 30, "quantity": {"empirical": [2, 0, 3]}},
    },
}

# Not a shipped example, as those may change.
LINE = {
    "horizon": 100,
    "parameters": {"speed": {"uniform": [40, 60]}, "lead": {"triangular": [2, 4, 9]}, "blanks": 9000},
    "parts": {"blank": {"stock": "$blanks"}, "body": {}, "pump": {}},
    "processes": {
        "turn": {"inputs": {"blank": 1}, "outputs": {"body": 1}, "rate": "$speed", "lead_time": "$lead"},
        "fit": {"inputs": {"body": 2}, "outputs": {"pump": 1}, "rate": 25, "lead_time": 1},
    },
    "metrics": ["produced:pump"],
}
WHEN = "time_to_produce:pump:2100"
CHECKPOINTS = {
    "every-field": (EVERY_FIELD, {"tolerance": "50%"}),
    "tails": (
        LINE,
        {
            "metrics": ["produced:pump", WHEN],
            "quantile": {"produced:pump": 0.25},
            "at_most": {WHEN: [90, 95]},
            "tolerance": "5%",
            "chance_tolerance": 0.2,
        },
    ),
    "knobs": (LINE, {"set": {"blanks": 4500, "lead": {"uniform": [1, 3]}}, "tolerance": "0.5%"}),
    "interrupted": (LINE, {"tolerance": "0.1%"}),
    "bucket": (LINE, {"engine": "bucket", "tolerance": "1%"}),
}


def estimate_with(file, name, **changes):
    model, options = CHECKPOINTS[name]
    return lleap.estimate(lleap.Model(**model), checkpoint=file, workers=1, **options | changes)
