"""The areas in which the robot keeps its clearance."""

from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.site.obstacles import Obstacles, Shapes
from mer_planner.model.site.offsets import free_in_map, offset, polygons
from mer_planner.model.site.roadmap import GAP, Roadmap

_CIRCLE_SIDES = 32  # a way round a circle is then at most 0.3% too long
_FAR = 1e8  # metres: the edge of a world that has no map and no keep-in zone
_MOST_WAYS_KEPT = 50_000


class FreeSpace:
    """Its `parts` are polygons, and no way leads from one to another."""

    def __init__(self, obstacles: Obstacles, clearance: float) -> None:
        obstacles.check_size()
        self._obstacles, self._clearance = obstacles, clearance
        distance = clearance + GAP
        free = None if obstacles.map is None else free_in_map(obstacles.map, distance)
        if obstacles.keep_in:
            fence = offset(shapely.union_all([z.shape() for z in obstacles.keep_in]), -distance)
            free = fence if free is None else free.intersection(fence)
        free = shapely.box(-_FAR, -_FAR, _FAR, _FAR) if free is None else free
        if obstacles.keep_out:
            zones = [zone.shape(_CIRCLE_SIDES, outside=True) for zone in obstacles.keep_out]
            free = free.difference(shapely.union_all(offset(zones, distance)))
        parts = polygons(free)
        self.parts: Shapes = parts[shapely.area(parts) > 2 * GAP * shapely.length(parts)]
        shapely.prepare(self.parts)
        self._tree = shapely.STRtree(self.parts)
        self._roadmaps: dict[tuple[int, ...], Roadmap] = {}
        self._ways: dict[bytes, Floats | None] = {}

    def parts_near(self, points: Floats, distances: Floats | float) -> tuple[Indices, Indices]:
        """List the pairs of a point and a part that is within its distance."""
        found = self._tree.query(shapely.points(points[:, :2]), "dwithin", distances)
        return found[0], found[1]

    def nearest_part(self, point: ArrayLike) -> tuple[int, float]:
        """Return the part that is nearest a point, and how far it is. There must be one."""
        place = shapely.Point(np.asarray(point)[:2])
        for part in self._tree.query(place).tolist():
            if self.parts[part].intersects(place):
                return part, 0.0
        parts, gaps = self._tree.query_nearest(place, return_distance=True)
        return int(parts[0]), float(gaps[0])

    def way(self, start: Floats, end: Floats) -> Floats | None:
        """Return the x and y of the shortest way's corners, or None if there is no way.

        An end that is nearer to an obstacle than the clearance is left by the shortest step.
        """
        # Trips are laid out many times while they are fitted, and a replan keeps most legs.
        ends = np.array([start, end], dtype=float)[:, :2]
        if len(self._ways) >= _MOST_WAYS_KEPT:
            self._ways = {}
        ways, key = self._ways, ends.tobytes()
        if key not in ways:
            ways[key] = self._find_way(ends)
        return ways[key]

    def _find_way(self, ends: Floats) -> Floats | None:
        if not len(self.parts):
            return None
        for parts, roadmap in list(self._roadmaps.items()):  # much quicker than finding the part
            if len(parts) == 1 and roadmap.allows(ends).all():
                return roadmap.corners(*ends)
        (gap, part), (other_gap, other) = sorted(self.nearest_part(p)[::-1] for p in ends)
        roadmap = self.roadmap((part,))
        inside = roadmap.settled(ends)
        steps = np.linalg.norm(inside - ends, axis=1)
        if other != part and (other_gap == gap == 0 or steps.max() > 2 * self._clearance):
            return None
        if steps.any() and self._obstacles.conflicts(ends, inside, 0.0):
            return None
        corners = roadmap.corners(*inside)
        first, last = inside[:1][steps[:1] > 0], inside[1:][steps[1:] > 0]
        return None if corners is None else np.vstack([first, corners, last])

    def roadmap(self, parts: tuple[int, ...]) -> Roadmap:
        """Return the shortest ways within some of the parts."""
        if parts not in self._roadmaps:
            area = shapely.MultiPolygon(self.parts[list(parts)].tolist())
            self._roadmaps[parts] = Roadmap(area, _FAR / 2)
        return self._roadmaps[parts]


# A planner is asked again and again about the same map.
free_space = lru_cache(maxsize=2)(FreeSpace)
