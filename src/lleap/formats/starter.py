"""A small model to begin from, with comments."""

import os
from pathlib import Path

from lleap.formats.saving import write_model
from lleap.model.errors import ModelError

_MODEL = {
    "format": 1,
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
_COMMENTS = {
    "format": ["A model to change into your own. Times are in days, and the horizon is how many to simulate."],
    "parameters": [
        "Write $name wherever a number belongs. Change one for a study with --set pump_target=30.",
        "A distribution here is a number that you do not know. It is drawn once for each run.",
    ],
    "parts": [
        "A part is an item at a place. Its stock is what is on hand at time 0.",
        "It is ordered up to a base_stock, or in a fixed quantity whenever it falls to a reorder_point.",
    ],
    "processes": [
        "A process makes, buys or moves parts. A run takes its inputs, and yields its outputs a lead_time later.",
        "The rate is the most runs a day. A distribution here is drawn anew for each lot.",
    ],
    "demands": ["Customers order at a rate, here 5 a day at random. An order is on time if it is met within due."],
    "disruptions": ["While one lasts, its process starts nothing. This one happens in one run out of five."],
    "metrics": ["Metrics are what to measure. Others are mean_wait, delivered and mean_stock:pump."],
}
_ON_TABLES = {
    "inputs": ["What one run of a process takes. A row that begins with # and a space is a comment."],
    "outputs": ["What one run of a process yields."],
}


def write_starter(path: Path) -> None:
    if os.path.lexists(path) and not _is_empty_folder(path):
        raise ModelError(f"{path} exists already, and is left as it is. Choose another name.")
    write_model(_MODEL, path, _COMMENTS | _ON_TABLES)


def _is_empty_folder(path: Path) -> bool:
    try:
        return not any(path.iterdir())
    except OSError:
        return False
