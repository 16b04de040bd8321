"""YAML and JSON as plain dicts and lists.

On reading, every scalar but null stays the text that it was written as, and the schema decides
what is a number. That keeps the ids `004` and `no` as they are, and lets `1e-12` be a number.
"""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import yaml

from mer_planner.formats.limits import MAX_NESTING, MAX_VALUES, TOO_DEEP, check_limit
from mer_planner.model import InputError

Document = dict[str, Any]

_YAML_NULLS = frozenset(["", "~", "null", "Null", "NULL"])
# Aliases may stand for this many values, and for so many more with each one that is written out.
_FREE_ALIASED, _ALIASED_PER_VALUE = 100_000, 100


def parse_json(text: str) -> object:
    """Parse JSON, refusing repeated keys."""
    check_limit(text.count(","), MAX_VALUES, "values")
    try:
        value = json.loads(
            text, object_pairs_hook=_unique, parse_int=str, parse_float=str, parse_constant=str
        )
        _check_nesting(value)
        if "\\ud" in text or "\\uD" in text:  # half of a surrogate pair cannot be encoded
            json.dumps(value, ensure_ascii=False).encode()
        return _spell_booleans(value) if "true" in text or "false" in text else value
    except json.JSONDecodeError as error:
        place = _place(text, error.lineno, error.colno)
        raise InputError(f"{place}: not valid JSON: {error.msg.removesuffix(' at')}") from None
    except UnicodeEncodeError as error:
        raise InputError(f"{error.object[error.start]!a} is only half a character") from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None


def _check_nesting(value: object) -> None:
    level: list[Any] = [[value]]
    for _ in range(MAX_NESTING + 1):
        level = [
            item
            for parent in level
            for item in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(item, dict | list)
        ]
    if level:
        raise InputError(TOO_DEEP)


def _unique(pairs: list[tuple[str, Any]]) -> Document:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(_repeated(key, mapping))
    return mapping


def _repeated(key: str, mapping: Document) -> str:
    owner = f"sensor {mapping['id']!r}: " if isinstance(mapping.get("id"), str) else ""
    return f"{owner}the key {key!r} is repeated"


def _spell_booleans(value: object) -> object:
    """Turn true and false into text too, or they would pass for 1 and 0."""
    if isinstance(value, dict):
        return {key: _spell_booleans(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_spell_booleans(item) for item in value]
    return json.dumps(value) if isinstance(value, bool) else value


def parse_yaml(text: str) -> object:
    """Parse one YAML document, refusing repeated keys."""
    check_limit(text.count(",") + text.count("\n"), MAX_VALUES, "values")
    events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    try:
        documents = [
            _YamlBuilder(events).build(next(events))
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        raise InputError(_describe_yaml_fault(error, text)) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    documents = [document for document in documents if document is not None]
    if len(documents) != 1:
        raise InputError(f"it must hold one YAML document, not {len(documents)}")
    return documents[0]


def _describe_yaml_fault(error: yaml.MarkedYAMLError, text: str) -> str:
    mark, start = error.problem_mark, error.context_mark
    message = f"not valid YAML: {error.problem}"
    if mark is None:
        return message
    if text[mark.index : mark.index + 1] == "\t":
        message = "not valid YAML: indent with spaces, not tabs"
    elif start is not None and start.line != mark.line:
        message += f" ({error.context} that begins on line {start.line + 1})"
    return f"{_place(text, mark.line + 1, mark.column + 1)}: {message}"


def _place(text: str, line: int, column: int) -> str:
    """Point at a syntax error. Quoting it exposes what editors hide, such as no-break spaces."""
    content = "".join(text.split("\n")[line - 1 : line])
    excerpt = content[max(0, column - 25) : column + 20].strip(" ")
    return f"line {line}, column {column}" + (f", near {excerpt!r}" if excerpt else "")


class _YamlBuilder:
    """Builds values from the parser's events.

    PyYAML's own loaders are several times slower, and let a repeated key win silently.
    """

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchored: dict[str, tuple[object, int]] = {}  # with how many values each holds
        self._depth = self._written = self._aliased = 0

    def build(self, event: Any, *, verbatim: bool = False) -> object:
        value: object
        before = self._written + self._aliased
        self._written += 1
        if isinstance(event, yaml.ScalarEvent):
            is_null = event.value in _YAML_NULLS and event.implicit[0] and not verbatim
            value = None if is_null else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.build(item) for item in self._until(yaml.SequenceEndEvent)]
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping()
        else:
            return self._alias(event)
        if event.anchor:
            self._anchored[event.anchor] = value, self._written + self._aliased - before
        return value

    def _alias(self, event: Any) -> object:
        if event.anchor not in self._anchored:
            raise _fault(event, f"the alias *{event.anchor} has no anchor before it")
        value, size = self._anchored[event.anchor]
        self._aliased += size
        limit = min(MAX_VALUES, _FREE_ALIASED + _ALIASED_PER_VALUE * self._written)
        if self._aliased > limit:
            raise _fault(event, f"its aliases stand for more than {limit:,} values, the limit")
        return value

    def _mapping(self) -> Document:
        mapping: Document = {}
        for event in self._until(yaml.MappingEndEvent):
            key = self.build(event, verbatim=True)
            if not isinstance(key, str):
                raise _fault(event, "a key must be a name")
            if key in mapping:
                raise _fault(event, _repeated(key, mapping))
            mapping[key] = self.build(next(self._events), verbatim=key == "id")
            if key == "<<":
                merged = mapping[key] if isinstance(mapping[key], list) else [mapping[key]]
                if not all(isinstance(base, dict) for base in merged):
                    raise _fault(event, "<< can only merge mappings")
                mapping[key] = merged
        for base in mapping.pop("<<", ()):
            mapping = base | mapping
        return mapping

    def _until(self, end: type) -> Iterator[Any]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        while not isinstance(event := next(self._events), end):
            yield event
        self._depth -= 1


def _fault(event: Any, cause: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {cause}")


def dump_json(document: Document) -> str:
    """Write JSON with one sensor or stop to a line."""
    try:
        return _json(document, "") + "\n"
    except ValueError:
        raise InputError("JSON cannot hold a number that is not finite") from None


_json_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _json(value: object, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value and "position" not in value:
        lines = [f"{inner}{_json_line(key)}: {_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _json(item, inner) for item in value) + f"\n{indent}]"
    return _json_line(value)


def dump_yaml(document: Document) -> str:
    """Write YAML with one sensor to a line."""

    class Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
        def ignore_aliases(self, _: object) -> bool:
            return True

    Dumper.add_representer(dict, _represent_mapping)
    Dumper.add_representer(str, _represent_text)
    text: str = yaml.dump(
        document, Dumper=Dumper, default_flow_style=None, allow_unicode=True, width=1 << 30
    )
    return text


def _represent_mapping(dumper: yaml.SafeDumper, mapping: Document) -> yaml.Node:
    flow = "position" in mapping
    return dumper.represent_mapping("tag:yaml.org,2002:map", mapping.items(), flow_style=flow)


def _represent_text(dumper: yaml.SafeDumper, text: str) -> yaml.Node:
    # PyYAML would leave 1e5 bare, which other YAML readers take for a number.
    style = None if text[:1].isalpha() else '"'
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=style)
