"""A scenario and its route as a few batched rviz markers."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from itertools import pairwise

import numpy as np
from geometry_msgs.msg import Point as PointMsg
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from mer_planner.model import Route, Scenario, Sensor
from mer_planner.model.shapes import outline, triangles
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.geometry import point_to_ros, vector_to_ros
from mer_planner.ros.topics import LATCHED

_COLOURS = {
    "sets": (0.2, 0.55, 0.9, 0.25),
    "outlines": (0.2, 0.55, 0.9, 1.0),
    "sensors": (0.1, 0.35, 0.8, 1.0),
    "route": (0.95, 0.45, 0.1, 1.0),
    "stops": (0.95, 0.45, 0.1, 1.0),
    "links": (0.6, 0.6, 0.6, 1.0),
}


class MarkerPublisher:
    """Publishes `markers`."""

    def __init__(self, node: BaseNode) -> None:
        self._publisher = node.create_publisher(MarkerArray, "markers", LATCHED)
        # Drawing thousands of sets takes seconds, which the executor cannot spare.
        self._artist = ThreadPoolExecutor(max_workers=1)
        self._drawing: Future[MarkerArray] | None = None
        node.wall_timer(0.05, self._publish_when_drawn)

    def show(self, scenario: Scenario, route: Route) -> None:
        """Draw a new route."""
        if self._drawing is not None:
            self._drawing.cancel()
        self._drawing = self._artist.submit(draw, scenario, route)

    def close(self) -> None:
        """Give up the drawing."""
        self._artist.shutdown(wait=False, cancel_futures=True)
        self._drawing = None

    def _publish_when_drawn(self) -> None:
        if self._drawing is not None and self._drawing.done():
            self._publisher.publish(self._drawing.result())
            self._drawing = None


def draw(scenario: Scenario, route: Route) -> MarkerArray:
    """Clear the last drawing and draw anew. The stamps are zero, which rviz reads as now."""
    header = Header(frame_id=scenario.frame)
    dot = max(float(np.median([s.communication_set.reach for s in scenario.sensors])) / 8, 0.05)
    places = {sensor.id: sensor.point for sensor in scenario.sensors}
    stops = _points(stop.position for stop in route.stops)
    links = [end for s in route.stops for name in s.sensors for end in (places[name], s.position)]

    def marker(name: str, kind: int, size: float, points: list[PointMsg]) -> Marker:
        red, green, blue, alpha = _COLOURS[name]
        return Marker(
            header=header,
            ns=name,
            type=kind,
            scale=vector_to_ros((size, size, size)),
            color=ColorRGBA(r=red, g=green, b=blue, a=alpha),
            points=points,
        )

    if scenario.fixed_altitude is None:
        sets = marker("sets", Marker.TRIANGLE_LIST, 1.0, _surfaces(scenario, route))
    else:
        edges = _outlines(scenario, scenario.fixed_altitude)
        sets = marker("outlines", Marker.LINE_LIST, dot / 5, edges)
    drawn = [
        sets,
        marker("sensors", Marker.CUBE_LIST, dot, _points(places.values())),
        marker("route", Marker.LINE_STRIP, dot / 3, stops),
        marker("stops", Marker.SPHERE_LIST, dot, stops),
        marker("links", Marker.LINE_LIST, dot / 6, _points(links)),
    ]
    clear = Marker(header=header, action=Marker.DELETEALL)
    return MarkerArray(markers=[clear, *(marker for marker in drawn if marker.points)])


def _surfaces(scenario: Scenario, route: Route) -> list[PointMsg]:
    """List the corners of triangles that cover all sets. Footprints span the heights in use."""
    heights = [*scenario.positions[:, 2], *(stop.position[2] for stop in route.stops)]
    count, span = len(scenario.sensors), (min(heights), max(heights))
    resolution = 16 if count <= 100 else 8 if count <= 1000 else 4
    return [
        corner
        for sensor in scenario.sensors
        for corner in _surface(
            sensor, resolution, span if sensor.communication_set.is_footprint else (0, 0)
        )
    ]


def _outlines(scenario: Scenario, altitude: float) -> list[PointMsg]:
    """List the ends of lines around all sets, where they meet the plane that the robot is in."""
    count = len(scenario.sensors)
    resolution = 48 if count <= 100 else 24 if count <= 1000 else 12
    return [end for sensor in scenario.sensors for end in _edges(sensor, altitude, resolution)]


# Messages are slow to build, and from one route to the next most sensors stay as they are.
@lru_cache(maxsize=10_000)
def _surface(sensor: Sensor, resolution: int, span: tuple[float, float]) -> list[PointMsg]:
    low, high = (height - sensor.point[2] for height in span)
    mesh = triangles(sensor.communication_set, resolution, (low, high)) + sensor.point
    return _points(mesh.reshape(-1, 3).tolist())


@lru_cache(maxsize=10_000)
def _edges(sensor: Sensor, altitude: float, resolution: int) -> list[PointMsg]:
    flat = outline(sensor.communication_set, altitude - sensor.point[2], resolution)
    corners = _points((x, y, altitude) for x, y in (flat + sensor.point[:2]).tolist())
    return [end for edge in pairwise(corners + corners[:1]) for end in edge]


def _points(points: Iterable[Sequence[float]]) -> list[PointMsg]:
    return [point_to_ros(point) for point in points]
