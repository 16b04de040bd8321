"""The world: ground, light, the sensors with their sets, and the robot."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from mer_planner.model import Ball, Scenario, Sensor
from mer_planner.simulation.gazebo.sdf import element, legible, numbers, template
from mer_planner.simulation.gazebo.solids import Solid, prism, solids, sphere
from mer_planner.simulation.outset import choose_vehicle, implied_vehicle, starting_point

# Each face is an object of its own to Gazebo, so a large field gets outlines instead.
_MOST_FACES = 4000
# Metres from zero at which a renderer's 32-bit numbers are a centimetre apart.
_FAR = 100_000
_BORDER = 10.0
_SLAB = 0.3
_SENSOR_RADIUS = 0.12
_SENSOR_COLOUR = "0.1 0.1 0.1 1"
_SET_COLOURS = {
    "ball": "0.1 0.4 0.9 1",
    "cone": "0.95 0.5 0.05 1",
    "ellipsoid": "0.1 0.65 0.3 1",
    "polytope": "0.6 0.25 0.8 1",
}


@dataclass(frozen=True)
class World:
    """The text of an SDF file, the vehicle in it, and what its user should know."""

    sdf: str
    vehicle: str
    notes: list[str]


def build_world(scenario: Scenario, vehicle: str | None = None) -> World:
    """Describe a scenario in SDF 1.7, in its own coordinates, with nothing to include or fetch."""
    vehicle = choose_vehicle(scenario, vehicle)
    flies, notes = vehicle == "drone", []
    if not flies and implied_vehicle(scenario) == "drone":
        notes.append("The route leaves z = 0 and a rover cannot, so it may miss sensors.")

    x, y, z = starting_point(scenario)
    places = np.array([*scenario.positions, (x, y, z), *(scenario.robot.endpoints or ())])
    heights = [*places[:, 2], *filter(math.isfinite, scenario.altitude_band)]
    floor = min(0.0, *heights) if flies else 0.0
    ceiling = max(floor + _SLAB, *heights) if flies else _SLAB
    if np.abs(places).max() > _FAR:
        notes.append(
            "The field lies far from zero, where Gazebo draws coarsely. Its physics is unaffected."
        )

    reach = max(sensor.communication_set.reach for sensor in scenario.sensors)
    low, high = places.min(axis=0), places.max(axis=0)
    (east, north, _), (width, depth, _) = (low + high) / 2, high - low + 2 * (reach + _BORDER)
    distance = 0.6 * max(width, depth, ceiling - floor)
    root = template(
        "world",
        # Not every release of Harmonic can switch gravity off for one link.
        gravity=numbers(0 if flies else -9.8),
        ground_centre=numbers(east, north, floor - 0.5),
        ground_size=numbers(width, depth, 1),
        camera=numbers(east, north - distance, floor + distance, 0, math.pi / 4, math.pi / 2),
        sight=numbers(max(1000, 10 * distance)),
    )
    drawings = _draw_sets(scenario, floor, ceiling, notes)
    root[0].append(_field(scenario, drawings))
    root[0].append(template(vehicle, start=numbers(x, y, z if flies else 0), frame=scenario.frame))
    indent(root)
    return World(f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n', vehicle, notes)


def _draw_sets(
    scenario: Scenario, floor: float, ceiling: float, notes: list[str]
) -> list[list[Solid]]:
    drawings, faces = [], 0
    for sensor in scenario.sensors:
        drawings.append(solids(sensor.communication_set, _above(sensor, floor, ceiling)))
        faces += max(0, len(drawings[-1]) - 1)
        if faces > _MOST_FACES:
            notes.append(
                "There are too many cones, ellipsoids and polytopes to build in 3D."
                " Each is drawn as its outline on the ground."
            )
            return [_draw_simply(sensor, floor, ceiling) for sensor in scenario.sensors]
    return drawings


def _draw_simply(sensor: Sensor, floor: float, ceiling: float) -> list[Solid]:
    shape = sensor.communication_set
    if isinstance(shape, Ball) or shape.is_footprint:
        return solids(shape, _above(sensor, floor, ceiling))
    return prism(shape, _above(sensor, floor, floor + _SLAB))


def _above(sensor: Sensor, low: float, high: float) -> tuple[float, float]:
    return low - sensor.point[2], high - sensor.point[2]


def _field(scenario: Scenario, drawings: list[list[Solid]]) -> Element:
    """Make a static model with a link for each sensor. Nothing in it collides."""
    model = element("model", [("static", "true")])
    model.set("name", "sensors")
    for number, (sensor, drawing) in enumerate(zip(scenario.sensors, drawings, strict=True), 1):
        # The number keeps apart ids that differ only in characters that a name cannot have.
        name = f"sensor_{number}_{re.sub('[^A-Za-z0-9_-]', '_', sensor.id)[:40]}"
        link = SubElement(model, "link", name=name)
        SubElement(link, "mer:id").text = legible(sensor.id)
        SubElement(link, "pose").text = numbers(*sensor.point, 0, 0, 0)
        link.extend(_visuals(sensor, drawing))
    model.set("xmlns:mer", "urn:mer_planner")
    return model


def _visuals(sensor: Sensor, drawing: list[Solid]) -> Iterator[Element]:
    yield _visual("sensor", sphere(_SENSOR_RADIUS), _SENSOR_COLOUR, transparency=0)
    colour = _SET_COLOURS[sensor.communication_set.kind]
    for number, solid in enumerate(drawing):
        yield _visual(f"set_{number}", solid, colour, transparency=0.7)


def _visual(name: str, solid: Solid, colour: str, transparency: float) -> Element:
    fields = {"pose": numbers(*solid.pose), "transparency": numbers(transparency)}
    visual = element("visual", [*fields.items(), ("cast_shadows", "false")])
    visual.set("name", name)
    SubElement(visual, "geometry").append(solid.geometry)
    visual.append(element("material", [("ambient", colour), ("diffuse", colour)]))
    return visual
