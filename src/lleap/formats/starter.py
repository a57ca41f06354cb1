"""Files to begin from: a small model with comments, a small network, or a copy of an example."""

import os
from pathlib import Path

from lleap.formats.examples import example_tables, example_text
from lleap.formats.files import replacing
from lleap.formats.importing.network.writing import write_book
from lleap.formats.loading import DOCUMENTS
from lleap.formats.saving import save, write_model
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
_NETWORK = {
    "settings": """setting,value
name,Pumps at two depots
start_date,2027-01-01
horizon,2027-07-01
currency,EUR
forecast_error,20%
"# Any column of items or locations may be a setting, and then holds for all.",
"# A row that begins with # and a space is a comment. Delete the sheets that you do not need.",
""",
    "items": """item,unit_value,price,shelf_life,volume,min_order,multiple
pump,120,190,,0.05,,
seal kit,8,15,26 weeks,0.002,,10
casting,30,,,0.02,200,50
""",
    "locations": """location,calendar,holding_rate,review_every
plant,weekdays,20%,
north,weekdays,25%,1 day
south,weekdays,25%,1 week
""",
    "lanes": """from,to,item,lead_time,cost,every,first,capacity,vehicles,shipment_cost
Foundry Ltd,plant,casting,"triangular(12, 15, 30)",1.5,,,,,
Seals Ltd,plant,seal kit,10 working days,,,,,,
plant,north,,2,0.4,,,,,
plant,south,,3,,1 week,Tue,12,1,350
"# A blank item is all items. A from that is no location is a supplier.",,,,,,,,,
"# With every, all that goes by the lane shares a truck or a container.",,,,,,,,,
""",
    "item_locations": """item,location,stock,base_stock,reorder_point,order_quantity,order_up_to,safety_stock
pump,plant,120,14 days,,,,
pump,north,45,,,,,5 days
pump,south,60,,,,,
seal kit,plant,600,,400,300,,
seal kit,north,-4,,30,,80,
seal kit,south,40,,,,,
casting,plant,700,,30 days,250,,
"# A level is in units, or in days of cover. With none, the import sets one and says so.",,,,,,,
""",
    "forecast": """item,location,2027-01,2027-02,2027-03,2027-04,2027-05,2027-06
pump,north,120,110,150,190,220,200
pump,south,60,60,80,100,120,110
seal kit,north,90,80,100,110,120,120
"# A column for each month or week. Or the columns date and quantity, and a row for each.",,,,,,,
""",
    "sales": """item,location,2026-05,2026-06,2026-07,2026-08,2026-09,2026-10,2026-11,2026-12
seal kit,south,0,14,0,0,9,22,0,5
"# Where there is no forecast, the import makes one from sales.",,,,,,,,,
""",
    "open_orders": """item,location,date,quantity
casting,plant,2027-01-11,250
seal kit,north,2027-01-04,60
""",
    "back_orders": """item,location,date,quantity
pump,south,2026-12-29,3
""",
    "bom": """item,component,quantity,location,resource,rate
pump,casting,2,plant,assembly,25
pump,seal kit,1,,,
"# The rate is what one server of the resource makes in a working day.",,,,,
""",
    "calendars": """calendar,days,hours,closed
weekdays,Mon-Fri,,2027-01-01
weekdays,,,2027-03-26..2027-03-29
day shift,Mon-Fri,07:00-15:00,2027-01-01
""",
    "resources": """resource,location,servers,calendar
assembly,plant,1,day shift
""",
}


def write_starter(path: Path, *, network: bool = False) -> None:
    _refuse_existing(path)
    if network:
        write_book(_NETWORK, path)
    else:
        write_model(_MODEL, path, _COMMENTS | _ON_TABLES)


def write_example(name: str, path: Path) -> bool:
    """Return whether that gave a planner's tables, and not a model."""
    tables = example_tables(name)
    _refuse_existing(path)
    if is_book := bool(tables) and path.suffix.lower() not in DOCUMENTS:
        write_book(tables, path)
    elif path.suffix.lower() in DOCUMENTS[:2]:
        with replacing(path) as file:
            file.write(example_text(name))
    else:
        save(name, path)
    return is_book


def _refuse_existing(path: Path) -> None:
    if os.path.lexists(path) and not _is_empty_folder(path):
        raise ModelError(f"{path} exists already, and is left as it is. Choose another name.")


def _is_empty_folder(path: Path) -> bool:
    try:
        return not any(path.iterdir())
    except OSError:
        return False
