"""The site, as one kind of robot may use it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mer_planner.model.bounds import Floats
from mer_planner.model.errors import InputError
from mer_planner.model.globe import Origin, place_name
from mer_planner.model.robot import Robot
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.model.site.corridor import Corridor, fewest_corners
from mer_planner.model.site.terrain import Terrain
from mer_planner.model.values import Point

if TYPE_CHECKING:  # shapely and numba take a while to load
    from mer_planner.model.site.free_space import FreeSpace
    from mer_planner.model.site.obstacles import Box, Obstacles

Band = tuple[float, float]

# Legs may stray from a single altitude by this share of it, and a rover's by so many metres.
_LEG_SHARE, _LEG_METRES = 0.25, 0.1
_TAKE_OFF_HEIGHT = 2.5  # metres, for a drone that may stop at any height


@dataclass(frozen=True)
class Site:
    """Where the robot may be. An empty site has flat ground at z = 0, and straight ways.

    Attributes:
        band: The lowest and highest that a stop may be above the ground.
        origin: Where the frame lies on the globe, so that messages can name places.
        clearance: The metres to keep from the obstacles.
        field: A box around all stops and bases. Zones far from it are left out of the free space.
    """

    band: Band = (-math.inf, math.inf)
    terrain: Terrain | None = None
    origin: Origin | None = None
    obstacles: "Obstacles | None" = None
    clearance: float = 0.0
    field: "Box | None" = None

    def __post_init__(self) -> None:
        low, high = self.band
        if self.terrain is not None and not 0 <= low < math.inf:
            raise InputError(f"on terrain, altitude is the height above the ground, not {low:g} m")
        if self.terrain is not None and 0 < high - low < 2 * _LEG_METRES:
            raise InputError(f"on terrain, an altitude band must be {2 * _LEG_METRES:g} m or more")

    @cached_property
    def leg_band(self) -> Band:
        """The lowest and highest that a leg may be above the ground."""
        low, high = self.band
        slack = max(_LEG_SHARE * abs(low), _LEG_METRES) if low == high else 0.0
        return low - slack, high + slack

    @property
    def is_flown(self) -> bool:
        """Whether stops may lie above the ground."""
        return self.band[1] > 0

    @cached_property
    def free_space(self) -> "FreeSpace | None":
        """Where the robot keeps its clearance, or None if that is all over the field."""
        near = self.obstacles
        if near is not None and self.field is not None:
            near = near.around(self.field, self.clearance)
        if near is None:
            return None
        from mer_planner.model.site.free_space import free_space

        return free_space(near, self.clearance)

    def conflicts(self, starts: ArrayLike, ends: ArrayLike | None = None) -> dict[int, str]:
        """Tell which points, or straight legs, lack the clearance: see `Obstacles.conflicts`."""
        if self.obstacles is None:
            return {}
        starts, ends = np.asarray(starts), np.asarray(starts if ends is None else ends)
        return self.obstacles.conflicts(starts, ends, self.clearance)

    def nearest_free(self, point: Point) -> Point:
        """Return the nearest place with the clearance: for a robot that has strayed, say."""
        space = self._free_space_for(point)
        if space is None or not len(space.parts):
            return point
        roadmap = space.roadmap(space.nearest_part(point)[:1])
        x, y, z = roadmap.settled(np.array([point], dtype=float))[0].tolist()
        return x, y, z + float(self.ground((x, y)) - self.ground(point))

    def ground(self, points: ArrayLike) -> Floats:
        """Return the z of the ground below each point, or NaN where that is not known."""
        if self.terrain is None:
            return np.zeros(np.shape(points)[:-1])
        return self.terrain.ground(points)

    def settled(self, points: Floats) -> Floats:
        """Move points up or down into the band of the stops."""
        ground, settled = self.ground(points), points.copy()
        settled[..., 2] = np.clip(points[..., 2], ground + self.band[0], ground + self.band[1])
        return settled

    def allows(self, points: Floats) -> NDArray[np.bool_]:
        """Whether the robot may stop at each point."""
        is_allowed = np.array(np.abs(self.settled(points) - points)[..., 2] <= TOLERANCE / 2)
        is_allowed.flat[list(self.conflicts(points.reshape(-1, 3)))] = False
        return is_allowed

    def above(self, robot: Robot, point: Point) -> Point:
        """Return where a take-off from this point ends: the point itself, if it needs none."""
        if self.terrain is None and not (robot.takes_off and self.is_flown):
            return point
        x, y, z = point
        ground, (low, high) = self.known_ground(point, "the route"), self.leg_band
        if math.isinf(low):
            return x, y, max(z, _TAKE_OFF_HEIGHT)
        if z < ground + low - TOLERANCE:
            return x, y, ground + self.band[0]
        if z > ground + high + TOLERANCE and self.terrain is not None:
            return x, y, ground + self.band[1]
        return point

    def way(self, robot: Robot, start: Point, end: Point) -> tuple[Point, ...]:
        """Return the corners between two points, with take-off and landing if those need it.

        Raises:
            InputError: There is no way.
        """
        if math.dist(start, end) <= TOLERANCE:
            return ()
        ends = [start, end]
        for side, point in enumerate(ends):
            if math.isfinite(self.band[0]) or point in (robot.endpoints or ()):
                ends[side] = self.above(robot, point)
        points = [start, ends[0]]
        for point in (*self._round_obstacles(*ends), ends[1]):
            if self.terrain is not None:
                points += _corners(self, robot.steepness, points[-1], point)
            points.append(point)
        line = pairwise(points)
        return tuple(b for a, b in line if min(math.dist(a, b), math.dist(b, end)) > TOLERANCE)

    def known_ground(self, point: tuple[float, ...], what: str) -> float:
        """Return the z of the ground below a point, or refuse `what` for being there."""
        ground = float(self.ground(point))
        if self.terrain is not None and math.isnan(ground):
            place = place_name(self.origin, point)
            raise InputError(f"{what} is at {place}, and {self.terrain.gap_at(point)}")
        return ground

    def _round_obstacles(self, start: Point, end: Point) -> list[Point]:
        """Find the corners in plan. Their height above the ground changes evenly along the way."""
        if (space := self._free_space_for(start, end)) is None:
            return []
        if (corners := space.way(np.array(start), np.array(end))) is None:
            first, last = (place_name(self.origin, point) for point in (start, end))
            raise InputError(
                f"no way leads from {first} to {last} with a clearance of {self.clearance:g} m"
            )
        if not len(corners):
            return []
        legs = np.linalg.norm(np.diff([start[:2], *corners, end[:2]], axis=0), axis=1)
        shares = np.cumsum(legs)[:-1] / (legs.sum() or 1.0)
        heights = np.interp(shares, (0, 1), [p[2] - self.ground(p) for p in (start, end)])
        return [
            (x, y, height + self.known_ground((x, y), "a corner of the route"))
            for (x, y), height in zip(corners.tolist(), heights.tolist(), strict=True)
        ]

    def _free_space_for(self, *points: Point) -> "FreeSpace | None":
        if self.field is not None:
            left, bottom, right, top = self.field
            if not all(left <= x <= right and bottom <= y <= top for x, y, _ in points):
                return replace(self, field=None).free_space
        return self.free_space


@lru_cache(maxsize=100_000)
def _corners(site: Site, steepness: Band, start: Point, end: Point) -> tuple[Point, ...]:
    """Keep a leg within the band above the terrain."""
    first, leg = np.array(start[:2]), np.subtract(end[:2], start[:2])
    if (length := math.hypot(*leg)) <= TOLERANCE:
        return ()

    def cost(ahead: Floats, rise: Floats) -> Floats:
        """Mostly the time, and the length where that is the same."""
        lengths = np.hypot(ahead, rise)
        slowed = np.maximum(steepness[0] * rise, -steepness[1] * rise)
        return np.asarray(lengths + 10 * np.maximum(lengths, slowed))

    corridor = _corridor(site, first, leg)
    corners = fewest_corners(corridor, start[2], end[2], cost)
    points = np.column_stack([first + corners[:, :1] / length * leg, corners[:, 1]])
    return tuple((x, y, z) for x, y, z in points.tolist())


def _corridor(site: Site, start: Floats, leg: Floats) -> Corridor:
    """Bound the band along a leg by straight pieces that lie within it."""
    assert site.terrain is not None
    shares, (low, high) = site.terrain.creases(start, start + leg), site.leg_band
    while True:
        shares = np.interp(np.arange(2 * len(shares) - 1) / 2, np.arange(len(shares)), shares)
        ground = site.ground(points := start + shares[:, None] * leg)
        for point in points[np.isnan(ground)][:1]:
            site.known_ground(tuple(point), "a leg of the route")
        # A parabola lies between its chord and the tangents at its ends.
        bulge = np.zeros(len(shares))
        bulge[1::2] = ground[1::2] - (ground[:-1:2] + ground[2::2]) / 2
        if np.abs(bulge).max() <= (high - low) / 8:
            floor, ceiling = ground + np.abs(bulge) + low, ground - np.abs(bulge) + high
            along = shares * math.hypot(*leg)
            return Corridor(along, floor, ceiling, None if site.is_flown else ground)
