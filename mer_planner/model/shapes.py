"""Meshes and outlines of communication sets, for pictures and markers.

Any set can be drawn from the convex hull of its `hull_points`. The common ones have formulas too,
which are exact and much faster.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from mer_planner.model.bounds import Floats
from mer_planner.model.sets import Ball, CommunicationSet, Cone, Ellipsoid
from mer_planner.model.sets.base import spherical_cap


def triangles(
    shape: CommunicationSet, resolution: int = 16, footprint_heights: tuple[float, float] = (0, 1)
) -> Floats:
    """Cover a set's surface with triangles that face outwards, relative to the sensor.

    The result has the shape (triangles, 3 vertices, xyz). A footprint has no top or bottom, so it
    is drawn between `footprint_heights`.
    """
    if not shape.reach:
        return np.empty((0, 3, 3))
    if isinstance(shape, Ball):
        return shape.radius * _unit_ball(resolution)
    if isinstance(shape, Cone):
        return _cone(shape, resolution)
    if isinstance(shape, Ellipsoid) and not shape.is_footprint:
        return np.asarray(_unit_ball(resolution) @ (shape.rotation * shape.semi_axes).T)
    points = shape.hull_points(resolution)
    if shape.is_footprint:
        points = np.vstack([points + np.array([0, 0, height]) for height in footprint_heights])
    return _hull(points)


def outline(shape: CommunicationSet, height: float | None = None, resolution: int = 48) -> Floats:
    """Trace a set anticlockwise, as (x, y) relative to the sensor.

    With a `height` above the sensor this is the cut at that height, which may be empty. Without
    one it is the set seen from above.
    """
    from scipy.spatial import ConvexHull, QhullError

    if isinstance(shape, Ball) and shape.radius > abs(height or 0):
        return math.sqrt(shape.radius**2 - (height or 0) ** 2) * _circle(resolution)
    if isinstance(shape, Cone) and shape.radius and not height and not shape.axis[2]:
        return _sector(shape, resolution)
    if isinstance(shape, Ellipsoid) and (height is not None or shape.is_footprint):
        return _ellipse(shape, height or 0.0, resolution)
    points = shape.hull_points(resolution)
    if height is not None and not shape.is_footprint:
        points = _cut(points, height)
    flat: Floats = np.unique(points[:, :2].round(9), axis=0)
    if len(flat) < 3:
        return flat
    try:
        return np.asarray(flat[ConvexHull(flat).vertices])
    except QhullError:  # all on one line
        return flat[[0, -1]]


@cache
def _circle(resolution: int) -> Floats:
    angles = np.linspace(0, math.tau, resolution, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


@cache
def _unit_ball(resolution: int) -> Floats:
    return _hull(spherical_cap(math.pi, resolution))


def _sector(cone: Cone, resolution: int) -> Floats:
    """Trace a level cone."""
    (x, y, _), half_angle = cone.axis, math.radians(cone.half_angle_deg)
    steps = _rings(half_angle, resolution)
    angles = (math.atan2(y, x) + half_angle * step / steps for step in range(-steps, steps + 1))
    arc = ((cone.radius * math.cos(angle), cone.radius * math.sin(angle)) for angle in angles)
    return np.array([(0, 0), *arc])


def _ellipse(ellipsoid: Ellipsoid, height: float, resolution: int) -> Floats:
    """Cut an ellipsoid, as the image of a cut through the unit ball."""
    axes = ellipsoid.rotation[:, : len(ellipsoid.semi_axes)] * ellipsoid.semi_axes
    if ellipsoid.is_footprint:
        return np.asarray(_circle(resolution) @ axes[:2].T)
    top = float(np.linalg.norm(axes[2]))
    if abs(height) > top:
        return np.empty((0, 2))
    frame = _frame(*(axes[2] / top).tolist()) @ axes[:2].T
    level = height / top
    return np.asarray(level * frame[0] + math.sqrt(1 - level**2) * _circle(resolution) @ frame[1:])


def _cone(cone: Cone, resolution: int) -> Floats:
    """Turn a cone's profile about its axis: from the middle of its cap to the rim and the apex."""
    half_angle = math.radians(cone.half_angle_deg)
    rings = _rings(half_angle, resolution)
    angles = (half_angle * ring / rings for ring in range(rings + 1))
    profile = np.array([*((math.cos(angle), math.sin(angle)) for angle in angles), (0, 0)])
    frame = cone.radius * _frame(*cone.axis)
    radials = _circle(resolution) @ frame[1:]
    points = profile[:, :1, None] * frame[0] + profile[:, 1:, None] * radials
    return np.asarray(points.reshape(-1, 3)[_bands(rings + 1, resolution)])


@cache
def _bands(count: int, resolution: int) -> NDArray[np.intp]:
    """Number the vertices of the triangles between rings. The first and last rings are points."""
    here = np.arange(count * resolution).reshape(count, resolution)
    beside = np.roll(here, -1, axis=1)
    widening = np.stack([here, here + resolution, beside + resolution], axis=-1)[:-1]
    narrowing = np.stack([here, beside + resolution, beside], axis=-1)[1:]
    return np.vstack([widening, narrowing]).reshape(-1, 3)


def _rings(half_angle: float, resolution: int) -> int:
    return math.ceil(resolution * half_angle / math.tau)


def _frame(x: float, y: float, z: float) -> Floats:
    """Complete a unit vector to a right-handed frame, one axis a row."""
    heading = math.atan2(y, x)
    cosine, sine = math.cos(heading), math.sin(heading)
    return np.array([(x, y, z), (-sine, cosine, 0), (-z * cosine, -z * sine, math.hypot(x, y))])


def _hull(points: Floats) -> Floats:
    from scipy.spatial import ConvexHull

    if len(points) < 4 or not np.ptp(points, axis=0).any():
        return np.empty((0, 3, 3))
    hull = ConvexHull(points, qhull_options="QJ")  # joggled, so that flat shapes work too
    faces: Floats = points[hull.simplices]
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    inwards = np.einsum("ij,ij->i", normals, hull.equations[:, :3]) < 0
    faces[inwards] = faces[inwards, ::-1]
    return faces


def _cut(points: Floats, height: float) -> Floats:
    """Find where the edges of the points' convex hull meet the plane at `height`."""
    from scipy.spatial import ConvexHull

    if len(points) < 4 or not np.ptp(points, axis=0).any():
        starts, ends = points, np.roll(points, 1, axis=0)
    else:
        vertices = points[ConvexHull(points, qhull_options="QJ").simplices]
        starts, ends = vertices.reshape(-1, 3), np.roll(vertices, 1, axis=1).reshape(-1, 3)
    crossing = (starts[:, 2] - height) * (ends[:, 2] - height) < 0
    starts, spans = starts[crossing], (ends - starts)[crossing]
    crossings = starts + spans * (height - starts[:, 2:]) / spans[:, 2:]
    return np.vstack([crossings, points[np.abs(points[:, 2] - height) < 1e-9]])
