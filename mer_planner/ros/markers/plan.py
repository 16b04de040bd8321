"""What stays the same while a route is driven: sensors, sets, trips, stops and bases."""

from collections.abc import Iterator, Sequence

import numpy as np
from visualization_msgs.msg import Marker

from mer_planner.model import Route, Scenario, Tour
from mer_planner.model.bounds import Floats
from mer_planner.ros.markers.batches import Batch, Colour, serialize
from mer_planner.ros.markers.sets import draw_sets

_SENSOR = (0.45, 0.75, 1.0, 1.0)
_LINK = (0.75, 0.75, 0.75, 1.0)
_ROBOTS = (
    (1.0, 0.55, 0.1, 1.0),
    (0.85, 0.45, 0.9, 1.0),
    (0.2, 0.85, 0.8, 1.0),
    (0.75, 0.85, 0.3, 1.0),
    (1.0, 0.6, 0.65, 1.0),
    (0.7, 0.55, 0.4, 1.0),
)
# How much lighter each trip of a robot is, in turn.
_SHADES = (0.0, 0.65, -0.35)
_DIAMOND = np.array([(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)])[[0, 1, 1, 2, 2, 3, 3, 0]]


def draw_plan(scenario: Scenario, route: Route) -> bytes:
    """Draw a route and its scenario as a serialized MarkerArray."""
    dot = dot_size(scenario)
    places = {sensor.id: sensor.point for sensor in scenario.sensors}
    links = [(places[name], stop.position) for stop in route.stops for name in stop.sensors]
    batches = [
        *draw_sets(scenario, route, dot / 5),
        Batch("sensors", Marker.CUBE_LIST, dot, _SENSOR, scenario.positions),
        Batch("links", Marker.LINE_LIST, dot / 6, _LINK, np.array(links)),
    ]
    for robot, trips in route.trips.items():
        for shade in range(min(len(trips), len(_SHADES))):
            colour = _shaded(_ROBOTS[robot % len(_ROBOTS)], _SHADES[shade])
            batches += _draw_tours(trips[shade :: len(_SHADES)], colour, dot)
    for robot, member in enumerate(route.robots):
        if ends := member.endpoints:
            # Robots that share a base show as rings of their colours, the first innermost.
            rank = sum(other.endpoints == ends for other in route.robots[:robot])
            outline = np.array(ends)[:, None] + _DIAMOND * dot * (3 + 0.8 * rank)
            colour = _ROBOTS[robot % len(_ROBOTS)]
            batches.append(Batch("bases", Marker.LINE_LIST, dot / 2, colour, outline))
    return serialize(scenario.frame, batches)


def dot_size(scenario: Scenario) -> float:
    """Choose a size for sensors and stops that suits the sets, or the field if those are tiny."""
    reach = np.median([sensor.communication_set.reach for sensor in scenario.sensors])
    spacing = np.ptp(scenario.positions, axis=0).max() / len(scenario.sensors) ** 0.5
    return float(max(reach / 8, spacing / 30, 0.02))


def _shaded(colour: Colour, shade: float) -> Colour:
    """Mix a colour with white, or for a shade below 0 with black."""
    red, green, blue = (part * (1 - abs(shade)) + max(shade, 0) for part in colour[:3])
    return (red, green, blue, colour[3])


def _draw_tours(tours: Sequence[Tour], colour: Colour, dot: float) -> Iterator[Batch]:
    """Draw tours in one colour. No line joins the end of one to the start of the next."""
    lines = [np.array([stop.position for stop in tour.stops]).reshape(-1, 3) for tour in tours]
    legs = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    yield Batch("route", Marker.LINE_LIST, dot / 3, colour, legs)
    yield Batch("direction", Marker.LINE_LIST, dot / 3, colour, _arrowheads(legs, 1.5 * dot))
    yield Batch("stops", Marker.SPHERE_LIST, dot, colour, np.vstack(lines))


def _arrowheads(legs: Floats, size: float) -> Floats:
    """Put two barbs on the middle of each leg that has room for them."""
    spans = legs[:, 1] - legs[:, 0]
    lengths = np.linalg.norm(spans, axis=1, keepdims=True)
    roomy = lengths[:, 0] > 3 * size
    ahead = spans[roomy] / lengths[roomy]
    heading = np.arctan2(ahead[:, 1], ahead[:, 0])
    left = np.stack([-np.sin(heading), np.cos(heading), np.zeros_like(heading)], axis=1)
    tips = legs[roomy].mean(axis=1) + ahead * size / 2
    back, aside = tips - ahead * size, left * size * 0.6
    return np.stack([back + aside, tips, back - aside, tips], axis=1)
