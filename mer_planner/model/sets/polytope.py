"""A surveyed range: the convex hull of places where the sensor was heard."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mer_planner.model.bounds import Bound, Floats, half_space
from mer_planner.model.errors import InputError
from mer_planner.model.sets.base import CommunicationSet
from mer_planner.model.values import in_3d, store, vector


@dataclass(frozen=True)
class Polytope(CommunicationSet):
    """The convex hull of `vertices`, which are relative to the sensor.

    Vertices that all have no z, or z 0, give a footprint that holds at any height.
    """

    kind = "polytope"
    vertices: tuple[tuple[float, ...], ...]

    def __post_init__(self) -> None:
        given: object = self.vertices
        if not isinstance(given, Iterable):
            raise InputError(f"vertices must be a list of points, not {given!r}")
        store(self, vertices=tuple(vector("a vertex", vertex) for vertex in given))
        if not self.vertices:
            raise InputError("vertices must hold at least one point")

    @property
    def reach(self) -> float:
        return max(math.hypot(*vertex) for vertex in self.vertices)

    @property
    def is_footprint(self) -> bool:
        return all(in_3d(vertex)[2] == 0 for vertex in self.vertices)

    def bounds(self, margin: float = 0.0, height: float | None = None) -> list[Bound]:
        return [
            half_space((x, y, z), distance - margin * (1 if height is None else math.hypot(x, y)))
            for x, y, z, distance in self._faces
        ]

    def hull_points(self, resolution: int) -> Floats:  # noqa: ARG002 - flat faces need none
        return self._points

    @property
    def _points(self) -> Floats:
        return np.array([in_3d(vertex) for vertex in self.vertices])

    @cached_property
    def _faces(self) -> list[list[float]]:
        """Each face as its outward unit normal, then its distance from the sensor."""
        points = self._points
        dimension = 2 if self.is_footprint else 3
        found = _outward_normals(points[:, :dimension])
        normals = np.zeros((len(found), 3))
        normals[:, :dimension] = found
        faces: list[list[float]] = np.c_[normals, (points @ normals.T).max(axis=0)].tolist()
        return faces


def _outward_normals(points: Floats) -> Floats:
    """Find the face normals of a convex hull, even one that is flat, a segment or a point."""
    from scipy.spatial import ConvexHull

    centred = points - points.mean(axis=0)
    spreads, axes = np.linalg.eigh(centred.T @ centred)
    has_extent = spreads > 1e-14 * spreads[-1]
    if has_extent.sum() < 2:
        return np.vstack([axes.T, -axes.T])
    along, across = axes.T[has_extent], axes.T[~has_extent]
    normals = ConvexHull(centred @ along.T).equations[:, :-1] @ along
    # Qhull cuts a face into triangles, which repeat its normal.
    distinct = np.unique(normals.round(10), axis=0, return_index=True)[1]
    return np.vstack([normals[distinct], across, -across])
