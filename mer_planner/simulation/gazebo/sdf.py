"""Writing SDF elements."""

from collections.abc import Iterable
from importlib.resources import files
from string import Template
from xml.etree.ElementTree import Element, SubElement, fromstring
from xml.sax.saxutils import escape

from mer_planner.model.text import decimal, xml_safe


def numbers(*values: float) -> str:
    """Write numbers to a millionth, however large they are."""
    return " ".join(decimal(value, 6) for value in values)


def element(tag: str, fields: Iterable[tuple[str, str]]) -> Element:
    """Make an element with a child for each tag and text."""
    parent = Element(tag)
    for name, text in fields:
        SubElement(parent, name).text = text
    return parent


def template(name: str, **values: str) -> Element:
    """Read one of the .sdf files of this folder, with its blanks filled in."""
    text = files(__package__).joinpath(f"{name}.sdf").read_text(encoding="utf-8")
    escaped = {key: escape(xml_safe(value)) for key, value in values.items()}
    return fromstring(Template(text).substitute(escaped))
