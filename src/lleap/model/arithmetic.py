"""The language of `calc`: numbers, names, `+ - * /`, brackets, `min`, `max` and `round`.

Text is parsed into steps in postfix order, by Dijkstra's shunting yard, and is never run as Python. Nothing here
recurses, so brackets may be of any depth. A name is a plain word or is in single quotes, where `''` is a quote.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from lleap.model.errors import refusal, shown, suggestion

Amount = TypeVar("Amount")
Mark: TypeAlias = Literal["$", ""]
"""What stands before each name."""

FUNCTIONS = ("min", "max", "round")
_LARGEST = 1e18
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "negate": 3}
_QUOTED = r"'(?:[^']|'')*+'"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<marked>\$(?:\w+|{_QUOTED}))"
    rf"|(?P<function>\w+\s*\()|(?P<plain>\w+|{_QUOTED})|(?P<sign>\S)"
)
_ALLOWED = "Use numbers, names, + - * /, brackets, min, max and round."


class Instruction(NamedTuple):
    """Push a `number` or a `name`, or apply `negate` or `round` to one amount, or `+ - * / min max` to two."""

    action: str
    number: float = 0.0
    name: str = ""


Program: TypeAlias = tuple[Instruction, ...]


@lru_cache(maxsize=2**14)
def parse(text: str, mark: Mark = "$") -> Program:
    """Raises a `PlacedError` whose problem follows on from the name of the text's place."""
    yard = _Yard(text, mark)
    for token in _TOKEN.finditer(text):
        yard.take(token)
    return yard.finished()


def names_used(program: Program) -> list[str]:
    return list(dict.fromkeys(step.name for step in program if step.action == "name"))


def evaluate(
    program: Program,
    number: Callable[[float], Amount],
    name: Callable[[str], Amount],
    actions: Mapping[str, Callable[..., Amount]],
) -> Amount:
    """Run a program on any kind of amount, such as arrays or ranges. `actions` has a function for each action."""
    stack: list[Amount] = []
    for step in program:
        if step.action == "number":
            stack.append(number(step.number))
        elif step.action == "name":
            stack.append(name(step.name))
        elif step.action in ("negate", "round"):
            stack[-1] = actions[step.action](stack[-1])
        else:
            right = stack.pop()
            stack[-1] = actions[step.action](stack[-1], right)
    return stack[0]


def quoted(name: str) -> str:
    """A name as it is written after its `$`."""
    return name if re.fullmatch(r"\w+", name) else "'" + name.replace("'", "''") + "'"


def rewritten(text: str, spelling: Callable[[str], str]) -> str:
    """The text with something else in the place of each `$name`."""
    return _TOKEN.sub(lambda token: spelling(_unquoted(token[0][1:])) if token["marked"] else token[0], text)


def _unquoted(word: str) -> str:
    return word[1:-1].replace("''", "'") if word.startswith("'") else word


@dataclass
class _Bracket:
    function: str = ""
    commas: int = 0


class _Yard:
    """Holds operators and open brackets back until their amounts have been written out."""

    def __init__(self, text: str, mark: Mark) -> None:
        self._text, self._mark = text, mark
        self._steps: list[Instruction] = []
        self._waiting: list[str | _Bracket] = []
        self._wants_amount = True

    def take(self, token: re.Match[str]) -> None:
        word = token[0]
        if token["sign"] and word not in "+-*/(),":
            remedy = "Close the quotes." if self._text.startswith(("'", "$'"), token.start()) else _ALLOWED
            raise self._fault(f"cannot have {_at(token)}. {remedy}")
        if self._wants_amount:
            self._begin_amount(token)
        elif word in "+-*/":
            self._steps += self._released(_BINDING[word])
            self._waiting.append(word)
            self._wants_amount = True
        elif word in ",)":
            self._end_argument(token)
        else:
            raise self._fault(f"lacks an operator before {_at(token)}. Put one of + - * / there.")

    def finished(self) -> Program:
        if self._wants_amount:
            raise self._fault(f"ends where a number or a name should come. Write it like {self._example}.")
        self._steps += self._released(0)
        if self._waiting:
            raise self._fault("has a bracket that is never closed. Close it.")
        return tuple(self._steps)

    @property
    def _example(self) -> str:
        return f'"2 * {self._mark}a + 1"'

    def _begin_amount(self, token: re.Match[str]) -> None:
        word = token[0]
        if token["function"]:
            if (function := word[:-1].strip()) not in FUNCTIONS:
                raise self._fault(f"has no function {shown(function)}. {suggestion(function, FUNCTIONS)}")
            self._waiting.append(_Bracket(function))
        elif word in "(-":
            self._waiting.append(_Bracket() if word == "(" else "negate")
        elif not token["sign"]:
            self._steps.append(self._amount(token))
            self._wants_amount = False
        elif word != "+":
            raise self._fault(f"lacks a number or a name before {_at(token)}. {_ALLOWED}")

    def _amount(self, token: re.Match[str]) -> Instruction:
        word = token[0]
        if token["number"]:
            if float(word) > _LARGEST:
                raise self._fault(f"has the number {shown(word)}. Keep to {_LARGEST:g} at most.")
            return Instruction("number", float(word))
        if self._mark and token["plain"]:
            remedy = "Put $ before a parameter's name, and quote one that is not a plain word: $'lead time'."
            raise self._fault(f"has {shown(word)}, which is not a number. {remedy}")
        if not self._mark and token["marked"]:
            raise self._fault(f"has {shown(word)}, but its names take no $. Leave that out.")
        return Instruction("name", name=_unquoted(word.removeprefix("$")))

    def _end_argument(self, token: re.Match[str]) -> None:
        self._steps += self._released(0)
        bracket = self._waiting[-1] if self._waiting else None
        is_comma = token[0] == ","
        if is_comma and (not isinstance(bracket, _Bracket) or bracket.function not in ("min", "max")):
            raise self._fault(f"has {_at(token)}, which only min and max take. Write numbers like 1200.5.")
        if not isinstance(bracket, _Bracket):
            raise self._fault(f"has {_at(token)}, which closes no bracket. Remove it.")
        if bracket.commas or bracket.function == "round":
            self._steps.append(Instruction(bracket.function))
        elif bracket.function and not is_comma:
            raise self._fault(f"gives {bracket.function} one number. Give it two or more.")
        bracket.commas += 1
        self._wants_amount = is_comma
        if not is_comma:
            self._waiting.pop()

    def _released(self, binding: int) -> Iterator[Instruction]:
        """The operators since the last open bracket that bind at least so tightly."""
        while self._waiting and isinstance(last := self._waiting[-1], str) and _BINDING[last] >= binding:
            self._waiting.pop()
            yield Instruction(last)

    def _fault(self, problem: str) -> Exception:
        if not self._text.strip():
            return refusal(f"is empty. Write it like {self._example}.")
        return refusal(f"is {shown(self._text)}, which {problem}")


def _at(token: re.Match[str]) -> str:
    return f"{shown(token[0])} at character {token.start() + 1}"
