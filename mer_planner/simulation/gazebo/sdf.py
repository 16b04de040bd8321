"""Writing SDF elements."""

import re
from collections.abc import Iterable
from importlib.resources import files
from string import Template
from xml.etree.ElementTree import Element, SubElement, fromstring
from xml.sax.saxutils import escape

# XML 1.0 has no way to write these, not even escaped.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def numbers(*values: float) -> str:
    """Write numbers to a millionth, however large they are."""
    return " ".join(f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".") for value in values)


def legible(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def element(tag: str, fields: Iterable[tuple[str, str]]) -> Element:
    """Make an element with a child for each tag and text."""
    parent = Element(tag)
    for name, text in fields:
        SubElement(parent, name).text = text
    return parent


def template(name: str, **values: str) -> Element:
    """Read one of the .sdf files of this folder, with its blanks filled in."""
    text = files(__package__).joinpath(f"{name}.sdf").read_text(encoding="utf-8")
    escaped = {key: escape(legible(value)) for key, value in values.items()}
    return fromstring(Template(text).substitute(escaped))
