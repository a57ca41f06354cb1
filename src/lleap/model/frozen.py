"""The base of the model's types: immutable, and with faults told in the user's terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import CoreSchema, core_schema

from lleap.model.errors import Fault, PlacedError, nearest, refusal, shown, suggestion
from lleap.model.reading import NULLS, Bare, Reader, is_blank, stray_key


@dataclass(frozen=True)
class Reads:
    """Gives a field its reader, in place of pydantic's own conversions."""

    read: Reader[Any]

    def __call__(self, written: object) -> Any:
        return self.read(written)

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self)


class Frozen(BaseModel):
    """Each field has a reader, which raises `PlacedError`. Pydantic gathers the faults of all fields."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **fields: Any) -> None:
        whole = f"the {type(self).__name__.lower()}"
        try:
            super().__init__(**self._understood(fields))
        except ValidationError as error:
            raise PlacedError(_translated(error, type(self), fields), whole) from None
        except PlacedError as error:
            raise PlacedError(error.faults, whole) from None
        if faults := tuple(self._faults()):
            raise PlacedError(faults, whole)

    @classmethod
    def _understood(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """A chance to look at the fields before they are read."""
        return fields

    def _faults(self) -> Iterable[Fault]:
        """What is wrong between fields, once each is sound by itself."""
        return ()

    @classmethod
    def model_validate(cls, obj: Any, **_: Any) -> Self:
        return reader_of(cls)(obj)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Build a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)


Built = TypeVar("Built", bound=Frozen)


def reader_of(kind: type[Built]) -> Reader[Built]:
    """The reader that takes a finished object, or a mapping of its fields."""
    optional = {name for name, field in kind.model_fields.items() if field.default is None}

    def read(written: object) -> Built:
        if isinstance(written, kind):
            return written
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
    known = kind.model_fields
    misspelt = {nearest(key, known) for key in fields if key not in known}
    for detail in error.errors(include_url=False, include_input=False):
        key = str(detail["loc"][0]) if detail["loc"] else ""
        if isinstance(cause := detail.get("ctx", {}).get("error"), PlacedError):
            yield from (fault.under(key) for fault in cause.faults)
        elif detail["type"] == "extra_forbidden":
            problem = f"has an unknown key {shown(key)}. {suggestion(key, known)}"
            yield from stray_key(key, fields[key]) or [Fault((), problem, key)]
        elif detail["type"] != "missing":
            yield Fault((key,) if key else (), f"cannot be read. {detail['msg']}.")
        elif key not in misspelt:
            yield Fault((), f"lacks {shown(key)}. Add it: {known[key].description}.")
