"""One bill of materials in many layouts: a bike takes a frame and two wheels, and a trailer two wheels."""

import pytest

import lleap

BILL = {"bike": {"frame": 1, "wheel": 2, "trailer": 1}, "wheel": {"spoke": 36, "rim": 1}, "trailer": {"wheel": 2}}
ROWS = [
    (0, "", "", "bike", 1),
    (1, "1", "bike", "frame", 1),
    (1, "2", "bike", "wheel", 2),
    (2, "2.1", "wheel", "spoke", 36),
    (2, "2.2", "wheel", "rim", 1),
    (1, "3", "bike", "trailer", 1),
    (2, "3.1", "trailer", "wheel", 2),
    (3, "3.1.1", "wheel", "spoke", 36),
    (3, "3.1.2", "wheel", "rim", 1),
]


def listing(header, form, rows=ROWS):
    return "\n".join([header, *(form(*row) for row in rows)])


def pair(_level, _outline, parent, part, units):
    return f"{parent},{part},{units}"


LAYOUTS = {
    "levels": listing("Level,Item,Qty Per", lambda level, _, __, part, n: f"{level},{part}  ,{n}"),
    "levels from one": listing("Lvl;Part No.;Menge", lambda level, _, __, part, n: f"{level + 1}.0;{part};{n},0"),
    "dotted levels": listing("Level,Material,Qty", lambda level, _, __, part, n: f"{'.' * level}{level},{part},{n}"),
    "an outline": listing(
        "ITEM NO.,PART NUMBER,QTY.", lambda _, number, __, part, n: f"1{number and '.'}{number},{part},{n}"
    ),
    "an outline with no product": listing(
        "Level,Part,Qty", lambda _, number, __, part, n: f"{number},{part},{n}", ROWS[1:]
    ),
    "dots": listing("Part,Qty", lambda level, _, __, part, n: f"{'. ' * level}{part},{n}"),
    "spaces": listing("Report 7\n\nComponent\tQuantity", lambda level, _, __, part, n: f"{'   ' * level}{part}\t{n}"),
    "pairs": listing("Parent,Child,Quantity", pair, ROWS[1:7]),
    "pairs of all levels": listing("Assembly,Component,Qty", pair),
    "pairs of all levels, sorted": listing("Item,Component,Qty", pair, sorted(ROWS[1:], key=lambda row: row[2:4])),
    "products last": listing("Parent,Item,Qty", pair, [*ROWS[1:7], ROWS[0]]),
    "blank parents": "Parent,Part,Qty\nbike,frame,1\n,wheel,2\n,trailer,1\nwheel,,\n,spoke,36\n,rim,1\ntrailer,wheel,2",
    "a part listed twice": listing("Parent,Child,Qty", pair, ROWS[1:7]).replace("spoke,36", "spoke,18\nwheel,spoke,18"),
    "a subassembly listed twice": "Level,Part,Qty\n0,bike,\n1,frame,1\n1,wheel,1\n2,spoke,36\n2,rim,1\n1,wheel,1\n"
    "2,spoke,36\n2,rim,1\n1,trailer,1\n2,wheel,2",
    "dashes": listing("Part,Qty", lambda level, _, __, part, n: f"{'-' * level} {part},{n}"),
    "a column for each level": listing(
        "Level 0,Level 1,Level 2,Level 3,Qty",
        lambda level, _, __, part, n: f"{',' * level}{part}{',' * (4 - level)}{n}",
    ),
    "next higher assembly": listing("Next Higher Assy,Part No,Qty/Assy", pair, ROWS[1:7]),
    "unit and extended quantities": listing("Parent,Child,Unit Qty,Qty", lambda *row: pair(*row) + ",99", ROWS[1:7]),
    "a base quantity": listing(
        "Material,Component,Comp. Qty (CUn),Base Quantity", lambda *row: pair(*row) + "00,100", ROWS[1:7]
    ),
    "business central": listing("Production BOM No.,No.,Quantity per", pair, ROWS[1:7]),
    "odoo": "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\nbike,1,frame,1\n,,wheel,2\n,,trailer,1\n"
    "wheel,2,spoke,72\n,,rim,2\ntrailer,1,wheel,2",
    "a drawing's list": listing("Level,Material,Name,Qty", lambda level, _, __, part, n: f"{level},steel,{part},{n}"),
    "dittos and subtotals": "Parent,Part,Qty\nbike,frame,1\n-,wheel,2\nditto,trailer,1\nbike Total,,4\nwheel,spoke,36\n"
    "wheel,rim,1\n,Subtotal,37\ntrailer,wheel,2\n,,43",
    "dates that stand for none": listing("Parent,Child,Qty,Ending Date", pair, ROWS[1:7])
    .replace("frame,1", "frame,1,1900-01-01")
    .replace("36", "36,00.00.0000")
    .replace("rim,1", "rim,1,12/31/99"),
    "an ended subassembly": listing("Parent,Child,Qty,End Date", pair, ROWS[1:7])
    + "\nbike,lamp,1,2001-01-01\nlamp,bulb,1",
}


@pytest.fixture
def imported(tmp_path):
    def imported(text, *items, **options):
        files = [tmp_path / f"{name}.csv" for name in ("bike", "items", "more")[: len(items) + 1]]
        for file, content in zip(files, (text, *items), strict=True):
            file.write_text(content, encoding="utf-8")
        return lleap.import_bom(files[0], items=files[1:], **options)

    return imported


def bill_of(result):
    return {next(iter(each.outputs)): each.inputs for each in result.model.processes.values() if each.inputs}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_bill(imported, layout):
    result = imported(LAYOUTS[layout])
    assert (bill_of(result), list(result.model.demands), result.warnings) == (BILL, ["sales_bike"], ())


@pytest.mark.parametrize("header", ["", "Oben,Unten,Wieviel"])
def test_columns_by_number(imported, header):
    assert bill_of(imported(listing(header, pair), columns={"parent": 1, "child": 2, "quantity": 3})) == BILL


def test_columns_by_name(imported):
    columns = {"parent": "oben", "child": "Unten", "quantity": "WIE VIEL"}
    assert bill_of(imported(listing("Title\nOben,Unten,Wie viel", pair), columns=columns)) == BILL


@pytest.mark.parametrize(
    ("as_of", "inputs"), [("2020-06-30", {"old": 1}), ("2020-07-01", {"new": 2}), (None, {"new": 2})]
)
def test_dates_choose_the_rows_and_what_is_below_them(imported, as_of, inputs):
    text = "Level,Part,Qty,Valid From,Valid To\n0,a,1,,\n1,old,1,,2020-06-30\n2,bolt,4,,\n1,new,2,2020-07-01,9999-12-31"
    result = imported(text, as_of=as_of)
    assert (bill_of(result)["a"], "bolt" in result.model.parts) == (inputs, "old" in inputs)


def test_stock_covers_the_demand_over_all_paths(imported):
    # A bike a day takes 144 spokes. Over 7 days: 1008 + 1.645 * 144 * sqrt(7) = 1634.7
    assert imported(LAYOUTS["levels"]).model.parts["spoke"].stock == 1635


def test_tables_of_items(imported):
    items = "SKU,On Hand,Lead Time (weeks),Unit Cost ($),Reorder Point\nRIM,5,2,$73.00,20\nwheel,,,100,\nunused,x,,,"
    result = imported(LAYOUTS["levels"], items, "spoke,30\nspoke,12", columns={"more:item": 1, "more.csv:stock": 2})
    parts, processes = result.model.parts, result.model.processes
    assert parts["rim"] == lleap.Part(stock=5, holding_cost=0.05, policy={"reorder_point": 20, "quantity": 4 * 7})
    assert (processes["buy_rim"].lead_time, processes["buy_rim"].cost, processes["make_wheel"].cost) == (14, 73, 27)
    assert (parts["spoke"].stock, parts["wheel"].stock > 0) == (42, True)
    assert any(each.startswith('No lead_time is given for "bike"') for each in result.assumptions)


@pytest.mark.parametrize(
    ("columns", "cells", "days", "cost"),
    [
        ("Lead Time (h),Cost (per 1000)", "36,250", 1.5, 0.25),
        ("Lead Time (min),Price,Price Unit", "720,40,100", 0.5, 0.4),
        ("Lead Time,Lead Time Unit,Cost", "3,WK,2", 21, 2),
        ("LeadTimeWeeks,Cost", "2,0\nrim,0,6", 14, 6),
    ],
)
def test_the_units_of_items(imported, columns, cells, days, cost):
    buy = imported(LAYOUTS["levels"], f"Item,{columns}\nrim,{cells}").model.processes["buy_rim"]
    assert (buy.lead_time, buy.cost) == (days, cost)


def test_stock_in_dollars_is_no_count(imported):
    result = imported(LAYOUTS["levels"], "Item,Stock (USD),Cost\nspoke,5,1")
    assert (result.model.parts["spoke"].stock, '"Stock (USD)" is not read' in result.warnings[0]) == (1635, True)


@pytest.mark.parametrize(
    ("text", "bill", "warning"),
    [
        ("Parent,Child,Qty,Alt BOM\na,b,1,1\na,c,5,2", {"a": {"b": 1}}, 'several bills for "a"'),
        ("Parent,Child,Qty,Plant\na,b,1,x\na,b,2,y\na,c,1,y", {"a": {"b": 1}}, 'several bills for "a"'),
        ("Parent,Child,Qty,Rev\na,b,1,A\na,c,2,B", {"a": {"b": 1, "c": 2}}, ""),
        ("Parent,Child,Qty,UoM\na,b,1,kg\nc,b,5,g", {"a": {"b": 1}, "c": {"b": 5}}, 'several for "b"'),
        ("Parent,Child,Qty\na,07,1\n7,c,2", {"a": {"07": 1}, "7": {"c": 2}}, 'If "7" is "07"'),
        ("Parent,Child,Qty,Unit Cost\na,b,1,3", {"a": {"b": 1}}, "with --items too"),
        ("Level,Part,Qty\n0,a,50\n1,.25 washer,2", {"a": {".25 washer": 2}}, 'quantity of "a" is not 1'),
        ("Part,Qty\nb,2\n.25 washer,4", {"bike": {"b": 2, ".25 washer": 4}}, ""),
        ("Part,Qty\nb,2\n c,4\nd,1", {"bike": {"b": 2, "d": 1}, "b": {"c": 4}}, 'One space puts "c" into "b"'),
        ("Oben,Part,Qty\nx,b,1\nx,c,2\ny,d,1", {"bike": {"b": 1, "c": 2, "d": 1}}, 'If one of "Oben" does'),
        ("Item,Component,Qty\n1001,1002,2\n1002,1003,3", {"1001": {"1002": 2}, "1002": {"1003": 3}}, ""),
        ("Item,Component,Qty\n10,b,2\n20,c,3", {"bike": {"b": 2, "c": 3}}, ""),
    ],
)
def test_what_is_in_doubt_is_said(imported, text, bill, warning):
    result = imported(text)
    assert (bill_of(result), [warning in each for each in result.warnings]) == (bill, [True] * bool(warning))


def test_listings_that_differ_are_a_warning(imported):
    (warning,) = imported(LAYOUTS["levels"].replace("3,spoke  ,36", "3,spoke,72")).warnings
    assert warning.startswith('"wheel" has other parts or quantities from row 9 than from row 5')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Parent,Child,Qty\na,b,1\nb,a,1", "a part goes into itself"),
        ("Parent,Child,Qty\na,b,\na,c,AR", r'row 2, column C \(Qty\): the quantity is blank.*\n.*row 3.*"AR" is not'),
        ("Level,Part,Qty\n0,a,1\n2,b,1", "row 3, column A .* no row above is its parent"),
        ("Level,Part,Qty\n1,a,1\n2,b,1\n1.1,c,1", '"1.1" does not follow its parent'),
        ("Parent,Child,Wieviel\na,b,3", "no column is known to be the quantity"),
        ("Oben,Part,Qty\na,b,1\nb,c,2", '"Oben" names parts too.*--column parent=1'),
        ("7,a,b,3\n8,a,c,3", 'Row 1 holds 1: "7", 2: "a"'),
        ('Parent,Child,Qty\na,b,"1,000"', "Set --decimal-mark"),
        ("Parent,Child,Qty,End Date\na,b,1,03/04/2026", "Set --date-order"),
        ("Parent,Child,Qty,End Date\na,b,1,2001-01-01", "no part goes into another.*not in force"),
    ],
)
def test_refusals_name_the_cause(imported, text, cause):
    with pytest.raises(lleap.ModelError, match=cause):
        imported(text)


def test_the_real_exports_run(real_chains):
    pump = lleap.import_bom(next((real_chains / "pump-bom").glob("*.xlsx")))
    columns = {"parent": 2, "child": 3, "end_date": 5, "quantity": 8}
    bikes = lleap.import_bom(real_chains / "adventureworks" / "BillOfMaterials.csv", columns=columns)
    assert [bikes.to_dict()["size"][each] for each in ("parts", "arcs")] == [325, 2383]
    for each in (pump, bikes):
        assert lleap.simulate(each.model, seed=1, set={"daily_demand": 0.1}).metrics["delivered"].value > 0
