"""Writing XML."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mer_planner.model.text import printable


def child(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    """Add an XML element."""
    element = SubElement(parent, tag, attributes)
    element.text = text and printable(text)
    return element


def dump_xml(root: Element) -> str:
    """Write an XML document."""
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'
