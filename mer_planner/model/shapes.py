"""Meshes and outlines of communication sets, for pictures and markers."""

import numpy as np

from mer_planner.model.bounds import Floats
from mer_planner.model.sets import CommunicationSet


def triangles(
    shape: CommunicationSet, resolution: int = 16, footprint_heights: tuple[float, float] = (0, 1)
) -> Floats:
    """Cover a set's surface with triangles that face outwards, relative to the sensor.

    The result has the shape (triangles, 3 corners, xyz). A footprint has no top or bottom, so it
    is drawn between `footprint_heights`.
    """
    from scipy.spatial import ConvexHull

    points = shape.hull_points(resolution)
    if shape.is_footprint:
        points = np.vstack([points + np.array([0, 0, height]) for height in footprint_heights])
    if len(points) < 4 or not np.ptp(points, axis=0).any():
        return np.empty((0, 3, 3))
    hull = ConvexHull(points, qhull_options="QJ")  # joggled, so that flat shapes work too
    faces: Floats = points[hull.simplices]
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    inwards = np.einsum("ij,ij->i", normals, hull.equations[:, :3]) < 0
    faces[inwards] = faces[inwards, ::-1]
    return faces


def outline(shape: CommunicationSet, height: float | None = None, resolution: int = 48) -> Floats:
    """Trace a set anticlockwise, as (x, y) relative to the sensor.

    With a `height` above the sensor this is the cut at that height, which may be empty. Without
    one it is the set seen from above.
    """
    from scipy.spatial import ConvexHull, QhullError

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


def _cut(points: Floats, height: float) -> Floats:
    """Find where the edges of the points' convex hull meet the plane at `height`."""
    from scipy.spatial import ConvexHull

    if len(points) < 4 or not np.ptp(points, axis=0).any():
        starts, ends = points, np.roll(points, 1, axis=0)
    else:
        corners = points[ConvexHull(points, qhull_options="QJ").simplices]
        starts, ends = corners.reshape(-1, 3), np.roll(corners, 1, axis=1).reshape(-1, 3)
    crossing = (starts[:, 2] - height) * (ends[:, 2] - height) < 0
    starts, spans = starts[crossing], (ends - starts)[crossing]
    crossings = starts + spans * (height - starts[:, 2:]) / spans[:, 2:]
    return np.vstack([crossings, points[np.abs(points[:, 2] - height) < 1e-9]])
