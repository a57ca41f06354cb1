"""The names, parameters and flags that users can write, as a flat mapping of facts, and what breaks one."""

import dataclasses
import inspect
import re
from collections.abc import Mapping
from enum import Enum
from functools import cached_property

import pydantic
import typer

import lleap
from lleap.cli.commands import app

MAY_GROW = ("names", "choices", "bases")


def python_surface():
    facts = {}
    for prefix, module in (("lleap", lleap), ("lleap.queueing", lleap.queueing)):
        for name in module.__all__:
            facts |= facts_of(f"{prefix}.{name}", getattr(module, name))
    return facts


def facts_of(name, held):
    if inspect.isclass(held):
        return _class(name, held)
    return _function(name, held) if callable(held) else {name: {}}


def _function(name, function, *, is_method=False):
    parameters = list(inspect.signature(function).parameters.values())
    return {name: {"callable": True}} | _parameters(name, parameters[is_method:])


def _parameters(owner, parameters):
    facts = {}
    for position, parameter in enumerate(parameters):
        if parameter.name.startswith("_"):
            continue
        fact = facts[f"{owner}({parameter.name})"] = {}
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            fact["gathers"] = parameter.kind.name
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            fact["position"] = position
        if parameter.kind != parameter.POSITIONAL_ONLY:
            fact["keyword"] = True
        fact |= {"required": True} if parameter.default is parameter.empty else {"default": _plain(parameter.default)}
    return facts


def _class(name, kind):
    bases = [base.__name__ for base in kind.__mro__[1:] if base.__name__ in lleap.__all__ or base is ValueError]
    facts = {name: {"class": True} | ({"bases": bases} if bases else {})}
    fields, factories = [], {}
    if issubclass(kind, pydantic.BaseModel):
        fields = list(kind.model_fields)
        factories = {key: field.default_factory for key, field in kind.model_fields.items() if field.default_factory}
    elif dataclasses.is_dataclass(kind):
        fields = [field.name for field in dataclasses.fields(kind)]
        factories = {f.name: f.default_factory for f in dataclasses.fields(kind) if callable(f.default_factory)}
    if not issubclass(kind, Exception) and not getattr(kind, "_is_protocol", False):
        given = inspect.signature(kind).parameters.values()
        facts |= _parameters(
            name, [p.replace(default=factories[p.name]()) if p.name in factories else p for p in given]
        )
    # Users cannot tell a field from a property, nor which base class holds it.
    attributes = [field for field in fields if not field.startswith("_")]
    foreign = {key for base in (pydantic.BaseModel, Exception) if issubclass(kind, base) for key in dir(base)}
    for key in dir(kind):
        if key in fields or key in foreign or (key.startswith("_") and key != "_repr_html_"):
            continue
        member = inspect.getattr_static(kind, key)
        if isinstance(member, property | cached_property) or not callable(getattr(kind, key)):
            attributes.append(key)
        else:
            facts |= _function(f"{name}.{key}", getattr(kind, key), is_method=inspect.isfunction(member))
    return facts | {f"{name}.{key}": {"attribute": True} for key in attributes}


def command_surface(application=app):
    return _command("lleap", typer.main.get_command(application), None)


def _command(name, command, parent):
    context = typer.Context(command, parent, **command.context_settings)
    facts, position = {name: {}}, 0
    for parameter in command.get_params(context):
        fact = {"required": True} if parameter.required else {"default": _plain(parameter.default)}
        fact["repeats"] = parameter.multiple or parameter.nargs == -1
        if parameter.param_type_name == "argument":
            position += 1
            facts[f"{name} <argument {position}>"] = fact
            continue
        names = [*parameter.opts, *parameter.secondary_opts]
        if "--help" in names:
            fact = {}  # typer's own
        fact["takes_value"] = not parameter.is_flag
        # The help is the one place where all versions of typer show the choices.
        usage, _ = parameter.get_help_record(context) or ("", "")
        if choices := re.search(r"[a-z_]+(\|[a-z_]+)+", usage):
            fact["choices"] = choices[0].split("|")
        facts |= {f"{name} {each}": fact | ({"names": names} if len(names) > 1 else {}) for each in names}
    for word, inner in getattr(command, "commands", {}).items():
        facts |= _command(f"{name} {word}", inner, context)
    return facts


def _plain(value):
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, tuple) else value


def breaks(released, now):
    """A sentence for each way in which something that was written for the release could fail or mean otherwise."""
    found = [f"{name} is gone" for name in released if name not in now]
    for name, facts in now.items():
        before = released.get(name, {})
        owner = re.sub(r"(\(\w+\)| <argument \d+>| -\S+)$", "", name)
        if facts.get("required") and not before.get("required") and owner in released:
            found.append(f"{name} is now required")
        for key, old in before.items():
            if key != "required" and not (key in facts and _holds(key, old, facts[key])):
                found.append(f"{name}: {key} was {old!r} and is {facts.get(key, 'gone')!r}")
    return found


def _holds(key, old, new):
    if key in MAY_GROW:
        return set(old) <= set(new)
    return old == new and isinstance(old, bool) == isinstance(new, bool)
