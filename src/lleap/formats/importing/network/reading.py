"""Reads all the planner's tables, and checks each by itself."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from lleap.formats.importing.network.book import STARTER, BookTable, not_used
from lleap.formats.importing.network.facts import Fact, FactReader, Facts, value_of
from lleap.formats.importing.network.layout import BOOK
from lleap.formats.importing.network.names import Key, Names, Notes, Register, alike, part_name
from lleap.formats.importing.network.opening import read_calendars
from lleap.formats.importing.network.series import read_series
from lleap.formats.importing.network.settings import (
    notation_of,
    read_book_settings,
    read_parameters,
    settings_sheets,
    time_line,
)
from lleap.formats.tables.cells import is_missing
from lleap.formats.tables.sheets import Sheet
from lleap.formats.tables.table import Faults, Spot
from lleap.model.errors import ModelError, shown, suggestion

_OF_PARTS = ("forecast", "sales", "item_locations", "stock", "open_orders", "back_orders")


class Lane(NamedTuple):
    """`item` is None for all."""

    origin: str
    to: str
    item: str | None
    facts: Facts
    spot: Spot


class ItemRecipe(NamedTuple):
    """What goes into one of an item, and what its rows say of making it."""

    inputs: dict[str, float]
    facts: Facts
    spots: dict[str, Spot]


class DatedUnits(NamedTuple):
    date: datetime | None
    units: float
    origin: str | None
    spot: Spot


class PlannersBook:
    """What the tables say. `named` has each item at a location that a table names, with the first place that does."""

    def __init__(
        self, path: Path, sheets: Mapping[str, Sheet], unread: list[str], changes: Mapping[str, object]
    ) -> None:
        self.faults, self.notes = Faults(), Notes()
        of_settings = settings_sheets(sheets.get("settings"), changes)
        notation, day = notation_of(of_settings)
        self.reader, self.register = FactReader(day), Register(self.notes)
        empty = Sheet(str(path), "", [])
        tables = {name: BookTable(name, sheets.get(name, empty), notation, self.faults) for name in list(BOOK)[1:]}
        setting_tables = [BookTable("settings", sheet, notation, self.faults) for sheet in of_settings]
        self.faults.refuse_any()
        if not any(tables[name].rows for name in _OF_PARTS):
            raise ModelError(f"{path}: there is no table of forecast, sales or item_locations with a row. {STARTER}")
        self._tables = tables
        self.parameters = read_parameters(tables["parameters"], self.reader)
        self.settings = read_book_settings(setting_tables, self.reader)
        self.calendars, self.calendar_spots = read_calendars(tables["calendars"])
        self.items = self._listed("items", "item", self.register.items)
        self.locations = self._listed("locations", "location", self.register.locations)
        self._find_locations()
        self.resources = self._resources()
        self.lanes = list(self._lanes())
        self.recipes = self._recipes()
        self.named: dict[Key, Spot] = {}
        self.own = self._item_locations()
        start = value_of(self.settings.own, "start_date")
        self.forecast, self.sales = (
            read_series(tables[name], self.register, start, self.notes) for name in _OF_PARTS[:2]
        )
        for series in filter(None, (self.forecast, self.sales)):
            self.named |= {key: spot for key, spot in series.spots.items() if key not in self.named}
        self.stock = self._stock()
        self.open_orders, self.back_orders = self._dated("open_orders"), self._dated("back_orders")
        self._check_references()
        self.faults.refuse_any()
        grids = [series.grid if series else None for series in (self.forecast, self.sales)]
        self.line, self.times = time_line(
            self.settings.own, grids[0], grids[1], notation.time_unit, self.reader, self.notes
        )
        self.faults.refuse_any()
        self.register.warn_of_unlisted()
        self.notes_unused, warnings = not_used([*setting_tables, *tables.values()], unread)
        self.notes.warnings += warnings

    def layers(self, key: Key, lane: Facts | None = None) -> list[Facts]:
        """What holds for a part, from the most general to its own."""
        return [
            self.settings.for_all,
            self.locations[key[1]],
            self.items.get(key[0], {}),
            lane or {},
            self.own.get(key, {}),
        ]

    def facts(self, key: Key, lane: Facts | None = None) -> Facts:
        """A shelf life of 0 is how an ERP system says that there is none."""
        facts = {column: fact for layer in self.layers(key, lane) for column, fact in layer.items()}
        if value_of(facts, "shelf_life") == 0:
            self.notes.count("A shelf_life of 0 is none, for {}.", key[0])
            del facts["shelf_life"]
        return facts

    def place(self, name: str) -> str:
        """A location as it is spelt among the locations, or else a supplier."""
        return self.register.locations.find(name) or name

    def _listed(self, title: str, column: str, names: Names) -> dict[str, Facts]:
        table, found = self._tables[title], dict[str, Facts]()
        for row, name in table.keyed(column):
            if name in found:
                table.fault(row, column, f"{shown(name)} is listed twice. Keep one row.")
            if name.startswith("$"):
                table.fault(row, column, f"{shown(name)} begins with $, which marks a parameter. Rename it.")
            found[names.add(name)] = self.reader.row(table, row)
        names.is_closed = bool(found)
        return found

    def _find_locations(self) -> None:
        """With no table of them, they are the places that have stock or demand, or that lanes pass through."""
        names, lanes = self.register.locations, self._tables["lanes"]
        origins, ends = ([name for _, name in lanes.keyed(column)] for column in ("from", "to"))
        if not self.locations:
            tables = [self._tables[title] for title in (*_OF_PARTS[:4], "bom", "resources")]
            named = [name for table in tables for row in table.rows if (name := table.named(row, "location"))]
            passed = {name.casefold() for name in origins}
            for name in dict.fromkeys([*(name for name in ends if name.casefold() in passed or not named), *named]):
                self.locations[names.find(name) or names.add(name)] = {}
        if not self.locations:
            self.locations[names.add("site")] = {}
        supplying = set(map(names.find, origins))
        self.register.ends = [name for name in self.locations if name not in supplying]

    def _resources(self) -> dict[str, Facts]:
        table, resources = self._tables["resources"], dict[str, Facts]()
        for row, name in table.keyed("resource"):
            if name in resources:
                table.fault(row, "resource", f"{shown(name)} is listed twice. Keep one row, or rename one.")
            resources[name] = self.reader.row(table, row)
            if place := self._location_in(table, row):
                resources[name]["location"] = Fact(place, table.spot(row, "location"))
        return resources

    def _location_in(self, table: BookTable, row: int) -> str | None:
        name = table.named(row, "location")
        return name and self.register.location(name, table.spot(row, "location"))

    def _lanes(self) -> Iterator[Lane]:
        table = self._tables["lanes"]
        origins, suppliers = dict(table.keyed("from")), dict[str, Spot]()
        for row, name in table.keyed("to"):
            to, facts = self.register.location(name, table.spot(row, "to")), self.reader.row(table, row, ["from"])
            item = table.named(row, "item")
            item = None if item in (None, "*") else self.register.item(str(item), table.spot(row, "item"))
            if to is None or row not in origins:
                continue
            if (origin := self.place(origins[row])) == to:
                table.fault(row, "to", f"the lane leads from {shown(to)} to itself. Change one end.")
            elif origin not in self.locations:
                suppliers.setdefault(origin, table.spot(row, "from"))
            yield Lane(origin, to, item, facts, table.spot(row, "from"))
        for name, spot in suppliers.items():
            if near := get_close_matches(name, self.locations, 1, 0.8):
                told = f"{shown(name)} is not a location, so it is a supplier that never runs out."
                self.notes.warnings.append(f"{spot}: {told} Did you mean {shown(near[0])}?")

    def _recipes(self) -> dict[str, dict[str | None, ItemRecipe]]:
        """By item, and then by the location that makes it, if one is named."""
        table, recipes = self._tables["bom"], dict[str, dict[str | None, ItemRecipe]]()
        components, above = dict(table.keyed("component")), dict[str, str | None]()
        for row, name in table.keyed("item", fill_down=True):
            item = self.register.item(name, table.spot(row, "item"))
            place = above[item] = self._location_in(table, row) or above.get(item)
            recipe = recipes.setdefault(item, {}).setdefault(place, ItemRecipe({}, {}, {}))
            for column, fact in self.reader.row(table, row).items():
                if recipe.facts.setdefault(column, fact).value != fact.value:
                    fact.fault(f"another row of {shown(item)} has another {column}. Give it once for the item.")
            units = self._quantity(table, row) if "quantity" in table.columns else 1.0
            if units and row in components:
                used = self.register.item(components[row], table.spot(row, "component"))
                units /= table.amount(row, table.columns.get("base_quantity")) or 1.0
                recipe.inputs[used] = recipe.inputs.get(used, 0.0) + units
                recipe.spots.setdefault(used, table.spot(row, "component"))
        return recipes

    def _item_locations(self) -> dict[Key, Facts]:
        table, own = self._tables["item_locations"], dict[Key, Facts]()
        for row, key in self.register.keys(table):
            if key in own:
                table.fault(row, "item", f"{shown(part_name(key))} is listed twice. Keep one row.")
            own[key], self.named[key] = self.reader.row(table, row), table.spot(row, "item")
        return own

    def _stock(self) -> dict[Key, float] | None:
        """The rows of one part add up, as for bins or batches."""
        table, stock = self._tables["stock"], dict[Key, float]()
        for row, key in self.register.keys(table):
            if fact := self.reader.row(table, row).get("stock"):
                stock[key] = stock.get(key, 0.0) + self.reader.mean(fact.value)
            else:
                table.complain_blank(row, table.columns["stock"], "stock")
            if "stock" in self.own.get(key, {}):
                self.own[key]["stock"].fault("the table of stock has this part too. Keep one of the two.")
            if stock.get(key):
                self.named.setdefault(key, table.spot(row, "item"))
        return stock if table.rows else None

    def _dated(self, title: str) -> dict[Key, list[DatedUnits]]:
        table, orders = self._tables[title], dict[Key, list[DatedUnits]]()
        for row, key in self.register.keys(table):
            date, origin = table.date(row, table.columns.get("date")), table.named(row, "from")
            if units := self._quantity(table, row):
                order = DatedUnits(date, units, origin and self.place(origin), Spot(table, row))
                orders.setdefault(key, []).append(order)
                self.named.setdefault(key, table.spot(row, "item"))
        return orders

    def _quantity(self, table: BookTable, row: int) -> float | None:
        if is_missing(table.under(row, "quantity")):
            table.complain_blank(row, table.columns["quantity"], "quantity")
        return table.amount(row, table.columns["quantity"])

    def _check_references(self) -> None:
        recipes = (recipe.facts for each in self.recipes.values() for recipe in each.values())
        rows = [self.settings.for_all, *(lane.facts for lane in self.lanes), *recipes]
        rows += [facts for each in (self.items, self.locations, self.resources) for facts in each.values()]
        for column, known in (("calendar", self.calendars), ("resource", self.resources)):
            spelt, told = {alike(name): name for name in known}, set()
            for facts in (*rows, *self.own.values()):
                if not (fact := facts.get(column)) or fact.value in known:
                    continue
                if alike(fact.value) in spelt:
                    facts[column] = fact._replace(value=spelt[alike(fact.value)])
                elif fact.value not in told:
                    told.add(fact.value)
                    remedy = suggestion(fact.value, known, f"Add it to the table of {column}s.")
                    fact.fault(f"{shown(fact.value)} is not a {column}. {remedy}")
            used = {facts[column].value for facts in (*rows, *self.own.values()) if column in facts}
            for name in known:
                if name not in used:
                    told_of = f"No row has the {column} {{}}, so it is not used. Name it under the heading {column}."
                    self.notes.count(told_of, name, warn=True)
