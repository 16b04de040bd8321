"""XML within limits, and without entities, which could multiply or name other files."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mer_planner.formats.limits import (
    MAX_NESTING,
    MAX_SENSORS,
    MAX_VALUES,
    TOO_DEEP,
    check_limit,
)
from mer_planner.formats.text import decode, marked_encoding
from mer_planner.model import InputError

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE)
_LINE = " line"  # no real attribute has a space


def parse_xml(data: bytes, encoding: str | None, sensor_tag: str) -> Element:
    """Parse a file. Tags lose their prefixes, so any namespace will do, declared or not."""
    if encoding is None and not marked_encoding(data) and (declared := _DECLARED.match(data)):
        encoding = declared[1].decode()
    # The declaration has done its work, and would be a fault after a blank line.
    text = re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", decode(data, encoding))
    check_limit(text.count(f"<{sensor_tag}"), MAX_SENSORS, "sensors")
    parser, builder = expat.ParserCreate(), TreeBuilder()

    def start(tag: str, attributes: dict[str, str]) -> None:
        attributes[_LINE] = str(parser.CurrentLineNumber)
        builder.start(tag.rpartition(":")[2], attributes)

    parser.buffer_text = True
    parser.CharacterDataHandler = builder.data
    _run(parser, text.encode(), start, builder.end)
    return builder.close()


def check_xml(data: bytes) -> None:
    """Hold XML that a library will parse to the same limits."""
    _run(expat.ParserCreate(), data, lambda *_: None, lambda _: None)


def place_of(element: Element) -> str:
    """Where an element begins."""
    return f"line {element.get(_LINE)}"


def text_of(element: Element, tag: str) -> str:
    """The trimmed text of a child, or nothing."""
    return element.findtext(tag, "").strip()


def add_property(properties: dict[str, str], name: str, value: str) -> None:
    """Add a value. One whose name is taken is kept beside the first, for the columns to judge."""
    while properties.get(name, value) != value and properties[name]:
        name += " "
        if name.endswith(" " * 10):
            return
    properties[name] = value


def _run(
    parser: expat.XMLParserType,
    data: bytes,
    start: Callable[[str, dict[str, str]], object],
    end: Callable[[str], object],
) -> None:
    check_limit(data.count(b"<"), MAX_VALUES, "tags")
    depth = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        start(tag, attributes)

    def leave(tag: str) -> None:
        nonlocal depth
        depth -= 1
        end(tag)

    def doctype(_name: str, system: str | None, _public: str | None, has_subset: bool) -> None:
        if system or has_subset:
            raise InputError("it has a DOCTYPE that may define XML entities, which are refused")

    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        place = f"line {error.lineno}, column {error.offset + 1}"
        raise InputError(f"{place}: not valid XML: {expat.ErrorString(error.code)}") from None
