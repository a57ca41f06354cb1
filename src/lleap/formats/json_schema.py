"""The JSON Schema of a model file, for editors. It has the shapes; only loading checks ranges and names."""

from typing import Any, Literal

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from lleap.formats.histories.reference import Orders, Values
from lleap.formats.loading import FOR_EDITORS
from lleap.formats.plain import plain
from lleap.model.laws import ARGUMENT_KEYS, FORMS, Number
from lleap.model.model import Model
from lleap.model.network import Demand, Forecast
from lleap.model.values import Distribution

Schema = dict[str, Any]

_CALC = {"type": ["string", "number"], "description": 'arithmetic on parameters and numbers, such as "$s + $gap"'}
_TIME = {
    "type": "string",
    "pattern": r"^(\d{4}-\d\d?(-.*)?|[-+]?[\d.]+ *[A-Za-z]+|calc\(.*\))$",
    "description": "where a time belongs, a date or a length such as 2 weeks",
}


def schema() -> Schema:
    """The JSON Schema (draft 7) of model files, with which editors complete and check them."""
    found = Model.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_AsFilesHaveIt)
    definitions = found.pop("$defs")
    definitions["number"]["anyOf"].append(_closed({"calc": _CALC}) | {"required": ["calc"]})
    definitions["number"]["anyOf"].append(_TIME)
    found["properties"] |= {key: definitions["values"]["properties"][key] for key in ("decimal_mark", "date_order")}
    found["properties"] |= {key: {"description": "left out by lleap"} for key in FOR_EDITORS}
    top = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "lleap model", "definitions": definitions}
    return dict(plain(found | top))  # a copy, so that the caller may change it


class _AsFilesHaveIt(GenerateJsonSchema):
    """Pydantic's schema of the declared fields, with what a file allows beyond their types."""

    def function_plain_schema(self, schema: Any) -> Schema:
        return self._of(schema["metadata"]["written"])

    def str_schema(self, schema: Any) -> Schema:
        """To an editor, the names 007 and NO are no strings."""
        return super().str_schema(schema) if "pattern" in schema else {"type": ["string", "number", "boolean"]}

    def dict_schema(self, schema: Any) -> Schema:
        """A key with nothing after it is an empty mapping, or an empty list."""
        return {"type": ["object", "null"], "additionalProperties": self.generate_inner(schema["values_schema"])}

    def tuple_schema(self, schema: Any) -> Schema:
        return super().tuple_schema(schema) | {"type": ["array", "null"]}

    def model_schema(self, schema: Any) -> Schema:
        if schema["cls"] is Distribution:
            kinds = {kind: self._arguments(kind) | {"description": f"{{{kind}: {FORMS[kind]}}}"} for kind in FORMS}
            shift = {"allOf": [self._of(Number)], "description": "added to each draw"}
            count = {"if": {"required": ["shift"]}, "then": {"minProperties": 2}, "else": {"maxProperties": 1}}
            return _closed(kinds | {"shift": shift}) | {"minProperties": 1, "maxProperties": 2} | count
        found = super().model_schema(schema)
        if schema["cls"] is Forecast:
            values = found["properties"]["values"]
            found["properties"]["values"] = {
                "description": values.pop("description"),
                "anyOf": [values, self._of(Values)],
            }
        if schema["cls"] is Demand:
            found["properties"]["from"] = found["properties"]["from_"]
            orders = {"description": "a table of dates or times, and quantities"}
            found["properties"]["orders"] = self._of(str | Orders) | orders
        return found if "required" in found else found | {"type": ["object", "null"]}

    def default_schema(self, schema: Any) -> Schema:
        has_default = isinstance(schema["default"], str | float) and schema["default"] != ""
        return super().default_schema(schema) if has_default else self.generate_inner(schema["schema"])

    def handle_ref_overrides(self, json_schema: Schema) -> Schema:
        """Beside a reference, draft 7 ignores all else."""
        is_crowded = "$ref" in json_schema and len(json_schema) > 1
        return {"allOf": [{"$ref": json_schema.pop("$ref")}], **json_schema} if is_crowded else json_schema

    def normalize_name(self, name: str) -> str:
        return super().normalize_name(name).lower().strip("_")

    def field_title_should_be_set(self, schema: Any) -> Literal[False]:
        return False

    def _of(self, written: Any) -> Schema:
        return self.generate_inner(TypeAdapter(written).core_schema)

    def _arguments(self, kind: str) -> Schema:
        form, number = FORMS[kind], self._of(Number)
        numbers = {"type": "array", "items": number, "minItems": 1}
        if kind in ("discrete", "empirical"):
            return self._of(dict[str, Number]) if kind == "discrete" else {"anyOf": [numbers, self._of(Values)]}
        if keys := ARGUMENT_KEYS.get(kind):
            return _closed(dict.fromkeys(keys, number)) | {"required": list(keys)}
        count = form.count(",") + 1
        return {"allOf": [number]} if form == "mean" else numbers | {"minItems": count, "maxItems": count}


def _closed(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}
