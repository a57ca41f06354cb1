"""The immutable base class of the model's types, which turns pydantic's errors into lleap's faults."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Any, NoReturn, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import CoreSchema, core_schema

from lleap.model.clock_reading import DIAL, as_parameters, as_time_texts, awaits_clock, on_clock
from lleap.model.errors import Fault, PlacedError, nearest, refusal, shown, suggestion
from lleap.model.reading import NULLS, Bare, Reader, is_blank, one_of, stray_key


@dataclass(frozen=True)
class Reads:
    """Marks a field's type with its reader, which takes the place of pydantic's own conversions.

    `written` is the type of what a file may give, where that is not the field's own. `names` is what the field's
    text or keys refer to: a part, a process or a resource. A label is only shown, and changes no result.
    """

    read: Reader[Any]
    _: KW_ONLY
    written: object = None
    names: str | None = None
    is_label: bool = False

    def __call__(self, written: object) -> Any:
        return self.read(written)

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self, metadata={"written": self.written or source})


class Word:
    """Marks a `Literal` of words, of which the field holds one."""

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return Reads(one_of(*get_args(source))).__get_pydantic_core_schema__(source, handler)


class Frozen(BaseModel):
    """An immutable pydantic model whose fields each have a reader. Faults are raised together as a `PlacedError`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **fields: Any) -> None:
        whole = f"the {type(self).__name__.lower()}"
        try:
            super().__init__(**self._before_read(fields))
        except ValidationError as error:
            raise PlacedError(_translated(error, type(self), fields), whole) from None
        except PlacedError as error:
            if "arguments" in type(self).model_fields and self._wait_for_clock(fields):
                return
            raise PlacedError(error.faults, whole) from None
        if faults := tuple(self._faults()):
            raise PlacedError(faults, whole)

    def _wait_for_clock(self, fields: dict[str, Any]) -> bool:
        """A distribution that is built apart keeps its dates and durations. To its readers they pass for parameters."""
        if DIAL.get() or not awaits_clock(timed := on_clock(fields, "any moment")):
            return False
        Frozen.__init__(self, **as_parameters(timed))
        vars(self).update(as_time_texts(vars(self)))
        return True

    @classmethod
    def _before_read(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """Subclasses may check or rewrite the raw fields here."""
        return fields

    def _faults(self) -> Iterable[Fault]:
        """What is wrong between fields, once each is sound by itself."""
        return ()

    @classmethod
    def model_validate(cls, obj: Any, **_: Any) -> Self:
        return reader_of(cls)(obj)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with other values for some fields, which are read and checked as when building."""
        copied = super().model_copy(deep=deep)
        return copied._rebuilt(update) if update else copied

    def copy(self, *, update: Mapping[str, Any] | None = None, **options: Any) -> Self:
        """Pydantic's older name for `model_copy`."""
        return super().copy(**options)._rebuilt(update or {})

    def _rebuilt(self, update: Mapping[str, Any]) -> Self:
        replaced = {f"{name}_" for name in update}  # `from` is held as `from_`
        given = {name: held for name, held in self if name in self.model_fields_set and name not in replaced}
        return reader_of(type(self))({**given, **update})

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Build a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)


Built = TypeVar("Built", bound=Frozen)


def unchecked_copy(original: Built, update: Mapping[str, Any]) -> Built:
    """For changes that are sound, and already of the fields' own types. Checking a large model takes seconds."""
    return BaseModel.model_copy(original, update=update)


@cache
def marks_of(kind: type[Frozen]) -> dict[str, Reads | Word | None]:
    """The `Reads` or `Word` annotation of each field."""
    marks = {}
    for name, field in kind.model_fields.items():
        if_optional = [mark for choice in get_args(field.annotation) for mark in get_args(choice)]
        marks[name] = next((mark for mark in (*field.metadata, *if_optional) if isinstance(mark, Reads | Word)), None)
    return marks


@cache
def bearing_defaults(kind: type[Frozen]) -> dict[str, object]:
    """The default of each field that can affect a result: all but the labels."""
    labels = [name for name, mark in marks_of(kind).items() if isinstance(mark, Reads) and mark.is_label]
    return {name: field.default for name, field in kind.model_fields.items() if name not in labels}


def reader_of(kind: type[Built]) -> Reader[Built]:
    """The reader that takes a finished object, or a mapping of its fields."""
    optional = {name for name, field in kind.model_fields.items() if field.default is None}

    def read(written: object) -> Built:
        if isinstance(written, kind):
            return written._rebuilt({}) if DIAL.get() and awaits_clock(written) else written
        if is_blank(written):
            return kind()
        if not isinstance(written, Mapping):
            keys = ", ".join(list(kind.model_fields)[:6])
            raise refusal(f"is {shown(written)}, but must be a mapping with keys such as {keys}.")
        fields = {str(key): entry for key, entry in written.items()}
        for key in optional.intersection(fields):
            if isinstance(fields[key], Bare) and fields[key] in NULLS:
                fields[key] = None
        return kind(**fields)

    return read


def _translated(error: ValidationError, kind: type[Frozen], fields: Mapping[str, Any]) -> Iterable[Fault]:
    known = {name.removesuffix("_"): field for name, field in kind.model_fields.items()}
    misspelt = {nearest(key, known) for key in fields if key.removesuffix("_") not in known}
    for detail in error.errors(include_url=False, include_input=False):
        key = str(detail["loc"][0]) if detail["loc"] else ""
        if isinstance(cause := detail.get("ctx", {}).get("error"), PlacedError):
            yield from (fault.under(key.removesuffix("_")) for fault in cause.faults)
        elif detail["type"] == "extra_forbidden":
            problem = f"has an unknown key {shown(key)}. {suggestion(key, known)}"
            yield from stray_key(key, fields[key]) or [Fault((), problem, key)]
        elif detail["type"] != "missing":
            yield Fault((key,) if key else (), f"cannot be read. {detail['msg']}.")
        elif key not in misspelt:
            yield Fault((), f"lacks {shown(key)}. Add it: {known[key].description}.")
