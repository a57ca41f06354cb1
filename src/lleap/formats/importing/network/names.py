"""The names of items and locations across tables, and the notes that an import gathers."""

from collections.abc import Iterator
from typing import TypeAlias
from unicodedata import normalize

from lleap.formats.importing.network.book import BookTable
from lleap.formats.importing.roles import loosely
from lleap.formats.tables.cells import Cell
from lleap.formats.tables.table import Spot
from lleap.model.errors import MOST_FAULTS, listed, nearest, shown, suggestion

Key: TypeAlias = tuple[str, str]
"""An item and a location."""


def part_name(key: Key) -> str:
    return f"{key[0]}@{key[1]}"


def alike(name: str) -> str:
    """The same for names that differ only in case, spaces or leading zeros."""
    return loosely(" ".join(normalize("NFKC", name).split()))


class Notes:
    """What an import assumed and what it warns of. A note that holds for many names is told once."""

    def __init__(self) -> None:
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self._counted: dict[tuple[str, bool], dict[str, None]] = {}

    def count(self, sentence: str, name: str, *, warn: bool = False) -> None:
        """`{}` in the sentence stands for the names."""
        self._counted.setdefault((sentence, warn), {})[name] = None

    def told(self) -> tuple[list[str], list[str]]:
        assumptions, warnings = list(self.assumptions), list(self.warnings)
        for (sentence, warn), names in self._counted.items():
            (warnings if warn else assumptions).append(sentence.replace("{}", listed(names, most=3)))
        return assumptions, warnings


class Names:
    """Items, or locations. One that differs from a known one only in spelling is that one."""

    def __init__(self, notes: Notes) -> None:
        self.known: dict[str, None] = {}
        self.is_closed = False
        """Whether a table of their own lists them."""
        self._alike: dict[str, list[str]] = {}
        self._notes = notes

    def add(self, name: str) -> str:
        if name not in self.known:
            self.known[name] = None
            self._alike.setdefault(alike(name), []).append(name)
        return name

    def find(self, name: str) -> str | None:
        if name in self.known:
            return name
        if len(same := self._alike.get(alike(name), [])) != 1:
            return None
        self._notes.count("Matched but for case, spaces or leading zeros: {}.", name)
        return same[0]


class Register:
    """Reads the item and the location of rows. `ends` are the locations that supply no other."""

    def __init__(self, notes: Notes) -> None:
        self.items, self.locations = Names(notes), Names(notes)
        self.ends: list[str] = []
        self._notes = notes
        self._unlisted: dict[str, Spot] = {}

    def item(self, name: str, spot: Spot) -> str:
        if found := self.items.find(name):
            return found
        if name.startswith("$"):
            spot.table.faults.add(spot, f"{shown(name)} begins with $, which marks a parameter. Rename the item.")
        if self.items.is_closed:
            self._unlisted[name] = spot
        return self.items.add(name)

    def location(self, name: str, spot: Spot) -> str | None:
        if found := self.locations.find(name):
            return found
        remedy = "Add it to the table of locations."
        if len(spot.table.faults.found) < MOST_FAULTS:
            remedy = suggestion(name, self.locations.known, remedy)
        spot.table.faults.add(spot, f"{shown(name)} is not a location. {remedy}")
        return None

    def keys(self, table: BookTable, *, fill_down: bool = False) -> Iterator[tuple[int, Key]]:
        if "location" in table.columns:
            places = dict(table.keyed("location", fill_down=fill_down))
        elif len(self.ends) == 1:
            places = dict.fromkeys(table.rows, self.ends[0])
            if table.rows and len(self.locations.known) > 1:
                self._notes.assumptions.append(f"{table.title} names no location, so it is for {shown(self.ends[0])}.")
        else:
            if table.rows:
                table.complain(table.header, None, 'there is no column for "location". Add one, to say where.')
            return
        known: dict[tuple[Cell, Cell], Key | None] = {}
        for row, item in table.keyed("item", fill_down=fill_down):
            if row not in places:
                continue
            if (written := (item, places[row])) not in known:
                place = self.location(places[row], table.spot(row, "location"))
                known[written] = (self.item(item, table.spot(row, "item")), place) if place else None
            if key := known[written]:
                yield row, key

    def doubt(self, item: str) -> str:
        """For an error that a slip in an item's name may have caused."""
        near = item in self._unlisted and nearest(
            item, (each for each in self.items.known if each not in self._unlisted)
        )
        return f"Did you mean {shown(near)}?" if near else ""

    def warn_of_unlisted(self) -> None:
        if self._unlisted:
            name, spot = next(iter(self._unlisted.items()))
            remedy = self.doubt(name) or "Add a row, or check the name."
            self._notes.warnings.append(
                f"The table of items has no row for {listed(self._unlisted, most=3)}, first named in {spot}. {remedy}"
            )
