"""The error that bad input raises, and the words that its messages share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import TypeAlias

Place: TypeAlias = tuple[str | int, ...]
"""The keys, and the indices in lists, that lead to a value."""

MOST_FAULTS = 10
_MOST_NAMES = 5
_MOST_CHOICES = 20
_LONGEST_QUOTE = 80


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a model.

    `problem` continues the sentence that `place` begins. `key` is the entry to blame, for pointing to its line.
    """

    place: Place
    problem: str
    key: str | None = None

    def under(self, *place: str | int) -> "Fault":
        return replace(self, place=(*place, *self.place))

    def sentence(self, whole: str = "the model") -> str:
        return f"{dotted(self.place) or whole} {self.problem}"


class ModelError(ValueError):
    """A model or an option cannot be used. The message names the place, the value and the remedy."""


class PlacedError(ModelError):
    """Faults that still know their places, so that a reader can add its file and lines."""

    def __init__(self, faults: Iterable[Fault], whole: str = "the model") -> None:
        self.faults = tuple(faults)
        self.whole = whole
        super().__init__(self.faults, whole)

    def __str__(self) -> str:
        return one_per_line([fault.sentence(self.whole) for fault in self.faults])


def refusal(problem: str) -> PlacedError:
    """The error for the value at hand, whose place the caller knows."""
    return PlacedError([Fault((), problem)], "the value")


def refuse_any(faults: Iterable[Fault]) -> None:
    if found := tuple(faults):
        raise PlacedError(found)


def one_per_line(sentences: Sequence[str], most: int = MOST_FAULTS) -> str:
    hidden = len(sentences) - most
    return "\n".join([*sentences[:most], *([f"... and {hidden} more."] if hidden > 0 else [])])


def dotted(place: Place) -> str:
    """A place as messages show it. Entries of a list are counted from 1."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place)[1:]


def printable(text: str) -> str:
    """Users' text with control characters spelt out, so that a terminal shows them and does not obey them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def shown(value: object) -> str:
    """A value as a message quotes it: short, and on one line."""
    if isinstance(value, str):
        text = printable(value[:_LONGEST_QUOTE])
        return f'"{text}{"..." if len(value) > _LONGEST_QUOTE else ""}"' if value else "empty"
    if value is None:
        return "empty"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, int):
        return str(value) if value.bit_length() < 100 else "a huge number"
    if isinstance(value, Mapping):
        return "a mapping"
    return "a list" if isinstance(value, list | tuple) else f"of type {type(value).__name__}"


def listed(names: Iterable[str], joint: str = "and", most: int = _MOST_NAMES) -> str:
    """`"a", "b" and "c"`, with a count in place of the end of a long list."""
    every = list(names)
    words = [shown(name) for name in every[:most]]
    if len(every) > most:
        words.append(f"{len(every) - most} more")
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word[:_LONGEST_QUOTE].casefold(), folded, n=1)
    return folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """The remedy for an unknown word: the nearest choice, else `otherwise`, else the choices."""
    choices = list(choices)
    if (match := nearest(word, choices)) is not None:
        return f"Did you mean {shown(match)}?"
    if otherwise:
        return otherwise
    return f"Choose {listed(choices, 'or', _MOST_CHOICES)}." if choices else "The model has none."
