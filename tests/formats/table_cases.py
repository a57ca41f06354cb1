"""One small model as a planner would type it into tables, and what it means."""

import csv
import io

import openpyxl

import lleap

TABLES = {
    "settings": [["setting", "value"], ["horizon", 365], ["name", "Café"], ["metrics", "fill_rate, total_cost"]],
    "parameters": [["name", "value"], ["lead", "triangular(12, 15, 30)"], ["target", 40]],
    "parts": [
        ["name", "stock", "holding_cost", "base_stock", "reorder_point", "order_quantity"],
        ["00123", 12500, 0.25, "", 200, 250],
        ["Gehäuse", 40, 1.5, "$target", "", ""],
    ],
    "processes": [["name", "rate", "lead_time"], ["buy", "", "$lead"], ["make", 8, 2]],
    "inputs": [["process", "part", "quantity"], ["make", "00123", 2.5]],
    "outputs": [["process", "part", "quantity"], ["buy", "00123", 1], ["make", "Gehäuse", 1]],
    "demands": [["name", "part", "rate"], ["dealers", "Gehäuse", "poisson(5)"]],
    "disruptions": [["name", "process", "duration", "probability"], ["strike", "make", 10, 0.95]],
}
MODEL = lleap.Model(
    horizon=365,
    name="Café",
    metrics=["fill_rate", "total_cost"],
    parameters={"lead": {"triangular": [12, 15, 30]}, "target": 40},
    parts={
        "00123": {"stock": 12500, "holding_cost": 0.25, "policy": {"reorder_point": 200, "quantity": 250}},
        "Gehäuse": {"stock": 40, "holding_cost": 1.5, "policy": {"base_stock": "$target"}},
    },
    processes={
        "buy": {"outputs": {"00123": 1}, "lead_time": "$lead"},
        "make": {"inputs": {"00123": 2.5}, "outputs": {"Gehäuse": 1}, "rate": 8, "lead_time": 2},
    },
    demands={"dealers": {"part": "Gehäuse", "rate": {"poisson": 5}}},
    disruptions={"strike": {"process": "make", "duration": 10, "probability": 0.95}},
)


def changed(**tables):
    """Each is `{old cell: new cell}`."""
    return {
        name: [[tables.get(name, {}).get(cell, cell) for cell in row] for row in rows] for name, rows in TABLES.items()
    }


def csv_text(rows, delimiter=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def as_folder(folder, tables=TABLES, encoding="utf-8", **style):
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_bytes(csv_text(rows, **style).encode(encoding))
    return folder


def as_workbook(file, tables=TABLES, touch_up=lambda book: None):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    touch_up(book)
    book.save(file)
    return file
