"""The sensors and their sets, as a model that is seen but never felt."""

import math
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement

from mer_planner.model import Ball, Scenario, Sensor
from mer_planner.model.text import xml_safe
from mer_planner.simulation.gazebo.sdf import element, numbers
from mer_planner.simulation.gazebo.solids import Solid, prism, solids, sphere
from mer_planner.simulation.vehicle import starting_point

# libsdformat takes half a megabyte to read a visual, and three times that for a link.
_MOST_VISUALS = 4000
_LEAST_HEIGHT = 0.3
_SENSOR_RADIUS = 0.12
_SENSOR_COLOUR = "0.1 0.1 0.1 1"
_SET_COLOURS = {
    "ball": "0.1 0.4 0.9 1",
    "cone": "0.95 0.5 0.05 1",
    "ellipsoid": "0.1 0.65 0.3 1",
    "polytope": "0.6 0.25 0.8 1",
}


def sensors_model(scenario: Scenario, heights: tuple[float, float], notes: list[str]) -> Element:
    """Draw as much as Gazebo can load, and add to `notes` what that leaves out.

    `heights` are those of the ground and of the highest place that the robot may go.
    """
    sensors, most = scenario.sensors, _MOST_VISUALS // 2
    if len(sensors) > most:
        start = starting_point(scenario)
        sensors = sorted(sensors, key=lambda sensor: math.dist(sensor.point, start))[:most]
        notes.append(f"Only the {most} sensors nearest to the start are drawn. All are simulated.")
    drawings = _draw_fully(sensors, *heights)
    if drawings is None:
        drawings = [_draw_simply(sensor, *heights) for sensor in sensors]
        notes.append(
            "There are too many cones, ellipsoids and polytopes to build in 3D."
            " Each is drawn as its outline on the ground."
        )
    model = element("model", [("static", "true")])
    model.attrib = {"name": "sensors", "xmlns:mer": "urn:mer_planner"}
    link = SubElement(model, "link", name="all")
    for number, (sensor, drawing) in enumerate(zip(sensors, drawings, strict=True), 1):
        link.extend(_visuals(number, sensor, drawing))
    return model


def _draw_fully(
    sensors: Sequence[Sensor], floor: float, ceiling: float
) -> list[list[Solid]] | None:
    drawings, visuals = [], len(sensors)
    for sensor in sensors:
        drawings.append(solids(sensor.communication_set, _span(sensor, floor, ceiling)))
        visuals += len(drawings[-1])
        if visuals > _MOST_VISUALS:
            return None
    return drawings


def _draw_simply(sensor: Sensor, floor: float, ceiling: float) -> list[Solid]:
    shape = sensor.communication_set
    if isinstance(shape, Ball) or shape.is_footprint:
        return solids(shape, _span(sensor, floor, ceiling))
    return prism(shape, _span(sensor, floor, floor))


def _span(sensor: Sensor, low: float, high: float) -> tuple[float, float]:
    """Give two heights relative to a sensor, far enough apart to be seen."""
    return low - sensor.point[2], max(high, low + _LEAST_HEIGHT) - sensor.point[2]


def _visuals(number: int, sensor: Sensor, drawing: list[Solid]) -> Iterator[Element]:
    # The number keeps apart ids that differ only in characters that a name cannot have.
    name = f"{number}_{re.sub('[^A-Za-z0-9_-]', '_', sensor.id)[:40]}"
    dot = _visual(f"sensor_{name}", sensor, sphere(_SENSOR_RADIUS), _SENSOR_COLOUR, transparency=0)
    SubElement(dot, "mer:id").text = xml_safe(sensor.id)
    yield dot
    colour = _SET_COLOURS[sensor.communication_set.kind]
    for part, solid in enumerate(drawing):
        yield _visual(f"set_{name}_{part}", sensor, solid, colour, transparency=0.7)


def _visual(name: str, sensor: Sensor, solid: Solid, colour: str, transparency: float) -> Element:
    place = (origin + offset for origin, offset in zip(sensor.point, solid.pose[:3], strict=True))
    fields = {"pose": numbers(*place, *solid.pose[3:]), "transparency": numbers(transparency)}
    visual = element("visual", [*fields.items(), ("cast_shadows", "false")])
    visual.set("name", name)
    SubElement(visual, "geometry").append(solid.geometry)
    visual.append(element("material", [("ambient", colour), ("diffuse", colour)]))
    return visual
