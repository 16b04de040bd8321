"""The communication sets, with less detail the more there are."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from visualization_msgs.msg import Marker

from mer_planner.model import Ball, Scenario, Sensor, Stop
from mer_planner.model.bounds import Floats
from mer_planner.model.shapes import outline, triangles
from mer_planner.model.values import Point
from mer_planner.ros.markers.batches import Batch
from mer_planner.ros.markers.view import View

_BLUE = (0.45, 0.75, 1.0)
# The opacity of an outline and of a surface, where sets are few and do not overlap.
_OUTLINE, _SURFACE = 0.7, 0.28
_FEW_OUTLINES = 50
# A screen has 255 steps of each colour, so anything fainter would not show at all.
_FAINTEST = 0.015

# About how many triangles or lines all sets may have together.
_BUDGET = 60_000
# A list of spheres has one size, so many balls are sorted into a few sizes this far apart.
_MANY_BALLS = 200
_SIZE_STEP = 1.03
_MOST_SIZES = 16

# From one route to the next most sets stay as they are, and many sensors have the same one.
_outline = lru_cache(maxsize=10_000)(outline)
_triangles = lru_cache(maxsize=10_000)(triangles)


def draw_sets(scenario: Scenario, stops: Sequence[Stop], view: View) -> Iterator[Batch]:
    """Draw the sets' surfaces, or their cuts if the robot keeps to one altitude."""
    layers = _layers(scenario, view)
    if scenario.fixed_altitude is not None:
        edges = _edges(scenario.sensors, scenario.fixed_altitude)
        crowding = max(layers, len(scenario.sensors) / _FEW_OUTLINES)
        colour = (*_BLUE, max(_OUTLINE / math.sqrt(crowding), 0.1))
        yield Batch("sets", Marker.LINE_LIST, 1.1 * view.pixel, colour, edges, -2 * view.pixel)
        return
    colour = (*_BLUE, max(_SURFACE / layers, _FAINTEST))
    spheres, others = _sort_balls(scenario.sensors)
    for radius, centres in spheres.items():
        yield Batch("sets", Marker.SPHERE_LIST, 2 * radius, colour, np.array(centres))
    if others:
        heights = [*scenario.positions[:, 2].tolist(), *(stop.position[2] for stop in stops)]
        faces = _faces(others, min(heights), max(heights))
        # rviz blends triangles in the order given, and any but far to near looks patchy.
        faces = faces[np.argsort(faces[:, 0] @ view.axes[2])]
        yield Batch("sets", Marker.TRIANGLE_LIST, 1.0, colour, faces)


def _layers(scenario: Scenario, view: View) -> float:
    """Estimate how many sets lie behind each other in the picture. Their opacities add up."""
    covered = sum(math.pi * sensor.communication_set.reach**2 for sensor in scenario.sensors)
    _, width, length = sorted(view.high - view.low)
    return float(max(covered / (width * length), 1.0))


def _edges(sensors: Sequence[Sensor], altitude: float) -> Floats:
    resolution = 4 * min(max(_BUDGET // len(sensors) // 4, 3), 12)
    rings = [
        _outline(sensor.communication_set, altitude - sensor.point[2], resolution)
        + sensor.position[:2]
        for sensor in sensors
    ]
    starts = np.vstack(rings)
    ends = np.vstack([part for ring in rings for part in (ring[1:], ring[:1])])
    heights = np.full((len(starts), 1), altitude)
    return np.hstack([starts, heights, ends, heights]).reshape(-1, 3)


def _faces(sensors: Sequence[Sensor], low: float, high: float) -> Floats:
    """Cover the sets with triangles. A footprint reaches from `low` to `high`."""
    resolution = 2 * min(max(math.isqrt(_BUDGET // len(sensors)) // 2, 3), 12)

    def mesh(sensor: Sensor) -> Floats:
        shape, z = sensor.communication_set, sensor.point[2]
        span = (low - z, high - z) if shape.is_footprint else (0.0, 0.0)
        return _triangles(shape, resolution, span) + sensor.point

    return np.vstack([mesh(sensor) for sensor in sensors])


def _sort_balls(
    sensors: Sequence[Sensor],
) -> tuple[dict[float, list[Point]], list[Sensor]]:
    """Group the centres of the balls of the commonest sizes by radius, and return the rest too."""
    sizes = {
        sensor.id: math.floor(math.log(shape.radius, _SIZE_STEP))
        for sensor in sensors
        if isinstance(shape := sensor.communication_set, Ball) and shape.radius
    }
    common = Counter(sizes.values()).most_common(_MOST_SIZES) if len(sizes) > _MANY_BALLS else []
    groups: dict[int | None, list[Sensor]] = {size: [] for size, _ in common}
    others: list[Sensor] = []
    for sensor in sensors:
        groups.get(sizes.get(sensor.id), others).append(sensor)
    spheres = {
        max(sensor.communication_set.reach for sensor in group): [sensor.point for sensor in group]
        for group in groups.values()
    }
    return spheres, others
