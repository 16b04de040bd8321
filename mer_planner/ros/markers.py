"""A scenario and its route as a few batched rviz markers."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from mer_planner.model import CommunicationSet, Route, Scenario
from mer_planner.model.bounds import Floats
from mer_planner.model.shapes import outline, triangles
from mer_planner.ros.geometry import point_to_ros, vector_to_ros

_COLOURS = {
    "sets": (0.2, 0.55, 0.9, 0.25),
    "outlines": (0.2, 0.55, 0.9, 1.0),
    "sensors": (0.1, 0.35, 0.8, 1.0),
    "route": (0.95, 0.45, 0.1, 1.0),
    "stops": (0.95, 0.45, 0.1, 1.0),
    "links": (0.6, 0.6, 0.6, 1.0),
}


def draw(scenario: Scenario, route: Route) -> MarkerArray:
    """Clear the last drawing and draw anew. The stamps are zero, which rviz reads as now."""
    header = Header(frame_id=scenario.frame)
    dot = max(float(np.median([s.communication_set.reach for s in scenario.sensors])) / 8, 0.05)
    places = {sensor.id: sensor.point for sensor in scenario.sensors}
    stops = [stop.position for stop in route.stops]
    links = [end for s in route.stops for name in s.sensors for end in (places[name], s.position)]

    def marker(name: str, kind: int, size: float, points: Iterable[Sequence[float]]) -> Marker:
        red, green, blue, alpha = _COLOURS[name]
        return Marker(
            header=header,
            ns=name,
            type=kind,
            scale=vector_to_ros((size, size, size)),
            color=ColorRGBA(r=red, g=green, b=blue, a=alpha),
            points=[point_to_ros(point) for point in points],
        )

    if scenario.fixed_altitude is None:
        sets = marker("sets", Marker.TRIANGLE_LIST, 1.0, _surfaces(scenario, route).tolist())
    else:
        edges = _outlines(scenario, scenario.fixed_altitude).tolist()
        sets = marker("outlines", Marker.LINE_LIST, dot / 5, edges)
    drawn = [
        sets,
        marker("sensors", Marker.CUBE_LIST, dot, places.values()),
        marker("route", Marker.LINE_STRIP, dot / 3, stops),
        marker("stops", Marker.SPHERE_LIST, dot, stops),
        marker("links", Marker.LINE_LIST, dot / 6, links),
    ]
    clear = Marker(header=header, action=Marker.DELETEALL)
    return MarkerArray(markers=[clear, *(marker for marker in drawn if marker.points)])


def _surfaces(scenario: Scenario, route: Route) -> Floats:
    """List the corners of triangles that cover all sets. Footprints span the heights in use."""
    heights = [*scenario.positions[:, 2], *(stop.position[2] for stop in route.stops)]
    count = len(scenario.sensors)
    resolution = 16 if count <= 100 else 8 if count <= 1000 else 4
    meshes = []
    for sensor in scenario.sensors:
        span = (min(heights) - sensor.point[2], max(heights) - sensor.point[2])
        meshes.append(triangles(sensor.communication_set, resolution, span) + sensor.point)
    return np.concatenate(meshes).reshape(-1, 3)


def _outlines(scenario: Scenario, altitude: float) -> Floats:
    """List the ends of lines around all sets, where they meet the plane that the robot is in."""
    count = len(scenario.sensors)
    resolution = 48 if count <= 100 else 24 if count <= 1000 else 12
    edges = [
        _edges(sensor.communication_set, altitude - sensor.point[2], resolution) + sensor.point[:2]
        for sensor in scenario.sensors
    ]
    flat = np.concatenate(edges)
    return np.column_stack([flat, np.full(len(flat), altitude)])


@lru_cache(maxsize=10_000)
def _edges(shape: CommunicationSet, height: float, resolution: int) -> Floats:
    corners = outline(shape, height, resolution)
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1).reshape(-1, 2)
