"""Numbers and users' text, in forms that other programs leave alone."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mer_planner.formats.exports.trips import rounded

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    r"""Spell out control characters, and others that XML or UTF-8 forbid, as in `\x07`."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def decimal(value: float, decimals: int = 3) -> str:
    """Write a number without an exponent or needless zeros."""
    return f"{rounded(value, decimals):.{decimals}f}".rstrip("0").rstrip(".")


def child(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    """Add an XML element."""
    element = SubElement(parent, tag, attributes)
    element.text = text and printable(text)
    return element


def dump_xml(root: Element) -> str:
    """Write an XML document."""
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'
