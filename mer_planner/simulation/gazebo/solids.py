"""Communication sets out of what SDF 1.7 has: spheres and extruded polygons.

It has no cone, no ellipsoid and no way to hold a mesh, so those sets are built face by face.
"""

from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from mer_planner.model import Ball, CommunicationSet
from mer_planner.model.bounds import Floats
from mer_planner.model.shapes import outline
from mer_planner.simulation.gazebo.sdf import element, numbers

_FACES_AROUND = 16
_VERTICES_AROUND = 48
# Metres. Gazebo merges vertices that are much closer than this, and then fails to draw the polygon.
_FINEST = 0.002


class Solid(NamedTuple):
    """A geometry, and its x, y, z, roll, pitch and yaw relative to the sensor."""

    geometry: Element
    pose: tuple[float, ...] = (0.0,) * 6


def sphere(radius: float) -> Solid:
    """Make a sphere around the sensor."""
    return Solid(element("sphere", [("radius", numbers(radius))]))


def solids(shape: CommunicationSet, footprint_heights: tuple[float, float]) -> list[Solid]:
    """Draw a set. A footprint has no top or bottom, so it stands between the given heights."""
    if shape.reach < _FINEST:
        return []
    if isinstance(shape, Ball):
        return [sphere(shape.radius)]
    if shape.is_footprint:
        return prism(shape, footprint_heights)
    return [plate for face in _faces(shape.hull_points(_FACES_AROUND)) for plate in _plate(*face)]


def prism(shape: CommunicationSet, heights: tuple[float, float]) -> list[Solid]:
    """Draw a set's outline as seen from above, between two heights."""
    low, high = heights
    vertices = outline(shape, resolution=_VERTICES_AROUND)
    return _extruded(vertices, high - low, (0, 0, low, 0, 0, 0))


def _faces(points: Floats) -> list[tuple[Floats, Floats]]:
    """Find the outward normal and the points of each face of a convex hull."""
    from scipy.spatial import ConvexHull

    if len(points) < 3:
        return []
    _, spreads, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if spreads[2] < _FINEST:
        return [(axes[2], points)]
    hull = ConvexHull(points)
    # Qhull cuts a face into triangles, which repeat its plane.
    faces: dict[tuple[float, ...], list[int]] = {}
    for index, plane in enumerate(hull.equations.round(6).tolist()):
        faces.setdefault(tuple(plane), []).append(index)
    return [
        (hull.equations[parts[0], :3], points[np.unique(hull.simplices[parts])])
        for parts in faces.values()
    ]


def _plate(normal: Floats, points: Floats) -> list[Solid]:
    """Lay a thin polygon on a face."""
    pitch, yaw = np.arccos(np.clip(normal[2], -1, 1)), np.arctan2(normal[1], normal[0])
    across = np.array([-np.sin(yaw), np.cos(yaw), 0])
    centre = points.mean(axis=0)
    vertices = (points - centre) @ np.array([np.cross(across, normal), across]).T
    return _extruded(vertices, _FINEST, (*centre, 0, pitch, yaw))


def _extruded(points: Floats, height: float, pose: tuple[float, ...]) -> list[Solid]:
    """Extrude the convex hull of points in a plane, unless it is too thin to be seen."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        vertices = points[ConvexHull(points).vertices]
    except QhullError:
        return []
    kept = [vertices[0]]
    for vertex in vertices[1:]:
        if min(np.hypot(*(vertex - kept[-1])), np.hypot(*(vertex - kept[0]))) >= _FINEST:
            kept.append(vertex)
    if len(kept) < 3:
        return []
    # Gazebo needs the first vertex again, to close the line.
    fields = [("point", numbers(*vertex.tolist())) for vertex in (*kept, kept[0])]
    return [Solid(element("polyline", [*fields, ("height", numbers(height))]), pose)]
