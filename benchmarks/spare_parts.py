"""A planner's whole job on real sales: import 500 car parts at 4 locations, and estimate the fill rate."""

import csv
import tempfile
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from growth import FACTOR, LINEAR
from tables import Row
from targets import peak_of

SALES = "carparts.csv"
_ITEMS = 500
_LOCATIONS = "central", "north", "south", "west"
_PROCESSES = 3  # the command and two workers, which together may take 2 GB
_TABLES = {
    "locations": "location,review_every\ncentral,7\nnorth,\nsouth,\nwest,\n",
    "lanes": "from,to,lead_time\nmaker,central,30\ncentral,north,2\ncentral,south,3\ncentral,west,2\n",
}


def rows(folder: Path) -> Iterator[Row]:
    (seconds, peak), (more_seconds, more_peak) = (_job(folder / SALES, _ITEMS * times) for times in (1, FACTOR))
    yield Row(
        f"{_ITEMS} items at 4 locations: seconds to import, and for the fill rate to ±0.002", seconds, "at most", 20
    )
    yield Row("the peak memory of its largest process, in MB", peak, "at most", 2_000 // _PROCESSES)
    yield Row("time: ten times the items", more_seconds / seconds, "at most", LINEAR)
    yield Row("memory: ten times the items", more_peak / peak, "at most", LINEAR)


def write_book(sales: Path, items: int, folder: Path) -> None:
    """Each item at each location takes the next row of the sales, from the top again when they run out."""
    with sales.open(newline="", encoding="utf-8") as file:
        header, *histories = csv.reader(file)
    keys = ((f"P{item:05}", location) for item in range(items) for location in _LOCATIONS)
    with (folder / "sales.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["item", "location", *header[1:]])
        writer.writerows([*key, *history[1:]] for key, history in zip(keys, cycle(histories)))
    values = "".join(f"P{item:05},{5 + item % 200}\n" for item in range(items))
    for name, text in (_TABLES | {"items": f"item,unit_value\n{values}"}).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")


def _job(sales: Path, items: int) -> tuple[float, float]:
    """The seconds of both commands, each from its start to its exit, and the peak of any one process."""
    with tempfile.TemporaryDirectory() as folder:
        write_book(sales, items, Path(folder))
        model = str(Path(folder, "model.yaml"))
        accuracy = "--metric", "fill_rate", "--tolerance", "0.002", "--max-seconds", "600"
        commands = ("import", "network", folder, "-o", model), ("estimate", model, *accuracy, "--seed", "1")
        seconds, peaks = zip(*(peak_of("-m", "lleap", *command) for command in commands), strict=True)
    return sum(seconds), max(peaks)
