"""Works out how each item gets to each location that needs it: by which lanes, or made there."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal

from lleap.formats.importing.network.facts import Fact, value_of
from lleap.formats.importing.network.names import Key, part_name
from lleap.formats.importing.network.reading import ItemRecipe, Lane, PlannersBook
from lleap.formats.limits import MOST_PARTS, too_many
from lleap.formats.tables.table import Spot
from lleap.model.errors import listed, shown
from lleap.model.graphs import find_circle, shown_circle

_FROM_NOTHING = ItemRecipe({}, {}, {})
_MAKING = ("resource", "rate", "cycle_time")
_MOST_TOLD = 10


@dataclass
class Provision:
    """A part comes by its ordinary `lanes`, or is made by its `recipe`. `extra` lanes expedite or borrow."""

    lanes: list[Lane] = field(default_factory=list)
    recipe: ItemRecipe | None = None
    extra: list[Lane] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.lanes or self.recipe)

    def used_to(self, use: Literal["expedite", "borrow"]) -> list[Lane]:
        return [lane for lane in self.extra if lane.facts["use"].value == use]


class Routes:
    """`supplies` has every part: those that the tables name, and all upstream of them."""

    def __init__(self, book: PlannersBook) -> None:
        self._book = book
        self._into: dict[tuple[str | None, str], list[Lane]] = {}
        for lane in book.lanes:
            self._into.setdefault((lane.item, lane.to), []).append(lane)
        self._origins = {lane.origin for lane in book.lanes}
        self._linked = self._origins | {lane.to for lane in book.lanes}
        self.supplies: dict[Key, Provision] = {}
        self.spots = dict(book.named)
        self._follow()
        self._refuse_lacking()
        book.faults.refuse_any()
        if circle := find_circle(self.bill()):
            key = next(key for key in self.supplies if part_name(key) == circle[0])
            remedy = "Remove one lane, give it the use borrow, or say in bom at which location the item is made."
            if all(self.supplies[each].recipe for each in self.supplies if part_name(each) in circle):
                remedy = "Remove one of those rows of bom."
            self._fault(self.spots[key], f"the supply goes round in a circle: {shown_circle(circle)}. {remedy}")
        book.faults.refuse_any()
        self._warn_of_idle_lanes()

    def bill(self) -> dict[str, dict[str, float]]:
        """For each part, the units of others that one of it ordinarily takes."""
        return {part_name(key): {part_name(k): n for k, n in self.inputs(key).items()} for key in self.supplies}

    def inputs(self, key: Key) -> dict[Key, float]:
        supply = self.supplies[key]
        if supply.recipe:
            return {(used, key[1]): units for used, units in supply.recipe.inputs.items()}
        inputs: dict[Key, float] = {}
        for lane, share in zip(supply.lanes, self.shares(supply), strict=True):
            if lane.origin in self._book.locations:
                inputs[key[0], lane.origin] = inputs.get((key[0], lane.origin), 0.0) + share
        return inputs

    def shares(self, supply: Provision) -> list[float]:
        weights = [self._book.reader.mean(value_of(lane.facts, "share", 1.0)) for lane in supply.lanes]
        return [weight / (sum(weights) or 1) for weight in weights]

    def _follow(self) -> None:
        waiting = deque(self.spots)
        while waiting:
            key = waiting.popleft()
            supply = self.supplies[key] = self._supply(key)
            upstream = [((key[0], lane.origin), self.spots[key]) for lane in (*supply.lanes, *supply.extra)]
            if supply.recipe:
                upstream += [((used, key[1]), spot) for used, spot in supply.recipe.spots.items()]
            for source, spot in upstream:
                if source[1] in self._book.locations and source not in self.spots:
                    self.spots[source] = spot
                    waiting.append(source)
            if len(self.spots) > MOST_PARTS:
                self._fault(Spot(self.spots[key].table), too_many("parts", MOST_PARTS))
                self._book.faults.refuse_any()
        # A sister that has no supply of its own has nothing to lend.
        idle = {key for key, supply in self.supplies.items() if not supply and key not in self._book.named}
        for key, supply in self.supplies.items():
            supply.extra = [lane for lane in supply.extra if lane.item or (key[0], lane.origin) not in idle]

    def _supply(self, key: Key) -> Provision:
        supply = self._ways(key, (key[1],))
        if len(supply.lanes) > 1 and not all("share" in lane.facts for lane in supply.lanes):
            rows = " and ".join(str((lane.spot.row or 0) + 1) for lane in supply.lanes[:2])
            problem = f"{shown(part_name(key))} could come by several lanes, in rows {rows}."
            remedy = "Name the item on its lane, give each lane a share, or give one the use expedite or borrow."
            self._fault(supply.lanes[1].spot, f"{problem} {remedy}")
        if supply:
            named, for_all = (
                [each for each in self._lanes(item, key) if "use" in each.facts] for item in (key[0], None)
            )
            taken = {(lane.origin, lane.facts["use"].value) for lane in named}
            for_all = [lane for lane in for_all if (lane.origin, lane.facts["use"].value) not in taken]
            supply.extra = named + [lane for lane in for_all if self._suits(key, lane)]
        for lane in supply.used_to("borrow"):
            if lane.origin not in self._book.locations:
                self._fault(lane.spot, f"{shown(lane.origin)} is not a location, so it cannot lend. Name one that is.")
        for lane in supply.used_to("expedite")[1:]:
            self._fault(lane.spot, f"this is a second lane to expedite {shown(part_name(key))}. Keep one.")
        return supply

    def _suits(self, key: Key, lane: Lane) -> bool:
        """Whether a lane for all items expedites or borrows this one."""
        if lane.facts["use"].value == "expedite":
            return "expedite_up_to" in self._book.facts(key)
        return lane.origin not in self._book.locations or (key[0], lane.origin) in self._book.named

    def _ways(self, key: Key, passed: tuple[str, ...]) -> Provision:
        """What names the item goes before what holds for all. A way back through `passed` is none."""
        book, (item, place) = self._book, key
        facts = book.facts(key)
        if value_of(facts, "policy") == "none":
            return Provision()
        named, for_all = ([each for each in self._lanes(name, key) if "use" not in each.facts] for name in (item, None))
        origin = book.place(facts["from"].value) if "from" in facts else None
        if origin == place:
            return Provision(recipe=self._recipe(key) or _FROM_NOTHING)
        is_own = "from" in book.own.get(key, {})
        for lanes in (named, for_all)[: 2 if is_own or not named else 1]:
            if chosen := [lane for lane in lanes if lane.origin == origin]:
                return Provision(chosen)
        if origin and is_own:
            return Provision([_unlisted_lane(origin, place, facts["from"])])
        if named:
            return Provision(named)
        if self._is_made_at(key):
            return Provision(recipe=self._recipe(key) or _FROM_NOTHING)
        is_made = item in book.recipes or any(column in book.items.get(item, {}) for column in _MAKING)
        lanes = [lane for lane in for_all if lane.origin in book.locations or not (is_made or origin)]
        if len(lanes) > 1:
            lanes = [lane for lane in lanes if self._leads_somewhere(item, lane, passed)] or lanes[:1]
        if lanes:
            return Provision(lanes)
        if is_made and self._may_make(key):
            return Provision(recipe=self._recipe(key) or _FROM_NOTHING)
        if origin and (origin not in self._origins or facts["from"].is_from("locations")):
            return Provision([_unlisted_lane(origin, place, facts["from"])])
        return Provision()

    def _lanes(self, item: str | None, key: Key) -> list[Lane]:
        """A lane of one item takes what it leaves blank from the same lane for all."""
        lanes = self._into.get((item, key[1]), [])
        if item is None:
            return lanes
        for_all = {lane.origin: lane.facts for lane in self._into.get((None, key[1]), []) if "use" not in lane.facts}
        return [
            lane
            if {"lead_time", "every", "use"} & set(lane.facts)
            else lane._replace(facts=for_all.get(lane.origin, {}) | lane.facts)
            for lane in lanes
        ]

    def _leads_somewhere(self, item: str, lane: Lane, passed: tuple[str, ...]) -> bool:
        if lane.origin not in self._book.locations:
            return True
        if lane.origin in passed:
            return False
        further = (*passed, lane.origin)
        supply = self._ways((item, lane.origin), further)
        return bool(supply.recipe) or any(self._leads_somewhere(item, each, further) for each in supply.lanes)

    def _recipe(self, key: Key) -> ItemRecipe | None:
        recipes = self._book.recipes.get(key[0], {})
        return recipes.get(key[1]) or recipes.get(None)

    def _home(self, key: Key) -> str | None:
        """The location of the item's resource."""
        book, recipe = self._book, self._recipe(key)
        resource = value_of(book.items.get(key[0], {}) | (recipe.facts if recipe else {}), "resource")
        return value_of(book.resources[resource], "location") if resource else None

    def _is_made_at(self, key: Key) -> bool:
        is_said = any(column in self._book.own.get(key, {}) for column in _MAKING)
        return is_said or key[1] in self._book.recipes.get(key[0], {}) or self._home(key) == key[1]

    def _may_make(self, key: Key) -> bool:
        """A location with no lane at all has more likely lost its lane than become a plant."""
        is_elsewhere = self._home(key) or (key[0] in self._book.recipes and not self._recipe(key))
        return not is_elsewhere and (key[1] in self._linked or len(self._book.locations) == 1)

    def _refuse_lacking(self) -> None:
        book, lacking = self._book, dict[str, list[Key]]()
        needed = {source for key in self.supplies for source in self.inputs(key)} | set(book.back_orders)
        needed |= {
            (key[0], lane.origin) for key, supply in self.supplies.items() for lane in supply.used_to("expedite")
        }
        for series in filter(None, (book.forecast, book.sales)):
            needed |= {key for key, units in series.units.items() if (units > 0).any()}
        for key, supply in self.supplies.items():
            if not supply and key in needed and value_of(book.facts(key), "policy") != "none":
                lacking.setdefault(key[1], []).append(key)
        for place, keys in list(lacking.items())[:_MOST_TOLD]:
            items = listed((key[0] for key in keys), most=3)
            problem = f"{items} {'is' if len(keys) == 1 else 'are'} needed at {shown(place)}, with no supply there."
            remedy = f"Add a lane to {shown(place)} or a bom, or give the policy none to run down the stock."
            self._fault(self.spots[keys[0]], f"{problem} {book.register.doubt(keys[0][0]) or remedy}")

    def _warn_of_idle_lanes(self) -> None:
        used = {lane.spot for supply in self.supplies.values() for lane in (*supply.lanes, *supply.extra)}
        ends = {(lane.origin, lane.to) for lane in self._book.lanes if lane.spot in used}
        for lane in self._book.lanes:
            if lane.spot not in used and (lane.item or (lane.origin, lane.to) not in ends):
                name = f"{lane.origin} to {lane.to}{f' for {lane.item}' if lane.item else ''}"
                self._book.notes.count("Nothing goes by the lanes {}, so they are left out.", name, warn=True)

    def _fault(self, spot: Spot, problem: str) -> None:
        self._book.faults.add(spot, problem)


def _unlisted_lane(origin: str, to: str, fact: Fact) -> Lane:
    return Lane(origin, to, None, {}, fact.spot)
