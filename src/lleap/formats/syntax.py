"""Parses YAML and JSON into the same stream of events, each with its line."""

import json
import re
from collections.abc import Iterator

import yaml

from lleap.formats.text import UnreadableError
from lleap.formats.tree import too_deep
from lleap.model.errors import shown

Events = Iterator[tuple[yaml.Event, int]]

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\n{}\[\]]|[^\s{}\[\],:"]+')
_JSON_BRACKETS = {
    "{": yaml.MappingStartEvent(None, None, True),
    "}": yaml.MappingEndEvent(),
    "[": yaml.SequenceStartEvent(None, None, True),
    "]": yaml.SequenceEndEvent(),
}


def yaml_events(text: str) -> Events:
    """Only the parser runs, never a constructor, so a file cannot execute code."""
    try:
        for event in yaml.parse(text, _LOADER):
            yield event, event.start_mark.line + 1 if event.start_mark else 1
    except yaml.MarkedYAMLError as error:
        raise _yaml_fault(error, text.rstrip().split("\n")) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise UnreadableError(f"this is not valid YAML: {str(error).splitlines()[0]}.") from None


def _yaml_fault(error: yaml.MarkedYAMLError, lines: list[str]) -> UnreadableError:
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    if "nesting depth" in str(error.problem):  # Some builds of libyaml stop before the tree can.
        return UnreadableError(too_deep(), index + 1)
    begun = error.context_mark.line if error.context_mark else index
    context = f" {error.context} that begins on line {begun + 1}" if begun < index else ""
    if "\t" in lines[index]:
        remedy = "Use spaces in place of tabs."
    elif "\xa0" in lines[index]:
        remedy = "Use ordinary spaces in place of no-break spaces."
    elif lines[index].startswith("```"):
        remedy = "Remove the lines of backticks."
    else:
        remedy = "Check the indentation, that brackets and quotes close, and that a space follows each colon."
    near = shown(lines[index].strip())
    return UnreadableError(f"{near} is not valid YAML: {error.problem}{context}. {remedy}", index + 1)


def json_events(text: str) -> Events:
    """`json` judges the syntax. It keeps neither lines nor repeated keys, so the tokens are read here."""
    try:
        json.loads(text, parse_int=str)
    except json.JSONDecodeError as error:
        remedy = "Check commas, brackets and double quotes. JSON allows no comments and no trailing comma."
        problem = f"this is not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}. {remedy}"
        raise UnreadableError(problem, error.lineno) from None
    except RecursionError:
        raise UnreadableError(too_deep()) from None
    return _json_tokens(text)


def _json_tokens(text: str) -> Events:
    line = 1
    for token in map(re.Match.group, _JSON_TOKEN.finditer(text)):
        if token == "\n":
            line += 1
        elif token.startswith('"'):
            yield yaml.ScalarEvent(None, None, (False, True), json.loads(token), style='"'), line
        else:
            yield _JSON_BRACKETS.get(token) or yaml.ScalarEvent(None, None, (True, False), token), line
