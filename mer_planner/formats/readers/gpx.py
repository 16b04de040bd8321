"""The waypoints of a GPX file, as hand-held receivers write them."""

from pathlib import Path
from xml.etree.ElementTree import Element

from mer_planner.formats.readers.features import Feature, source_from_features
from mer_planner.formats.readers.markup import add_property, parse_xml, place_of, text_of
from mer_planner.formats.readers.source import ReadOptions, Source
from mer_planner.formats.text import read_bytes

_SHAPES = {"rte": "route", "trk": "track"}


def read_gpx(path: Path, options: ReadOptions) -> Source:
    """Read a sensor from each waypoint. Its children and extensions are its properties."""
    options.refuse("GPX", "sheet", "crs")
    features = []
    for element in parse_xml(read_bytes(path), options.encoding, "wpt").iter():
        if element.tag == "wpt":
            features.append(_waypoint(element))
        elif element.tag in _SHAPES:
            name = {"name": text_of(element, "name")}
            features.append(Feature(place_of(element), name, [], [_SHAPES[element.tag]]))
    return source_from_features(features, options)


def _waypoint(waypoint: Element) -> Feature:
    properties: dict[str, str] = {}
    for element in waypoint.iterfind(".//*"):
        if len(element) == 0:
            add_property(properties, element.tag, (element.text or "").strip())
    point = [waypoint.get(axis, "").strip() for axis in ("lon", "lat")]
    return Feature(place_of(waypoint), properties, [point], [])
