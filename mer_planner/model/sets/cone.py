"""The beam of a directional antenna."""

import math
from dataclasses import dataclass

import numpy as np

from mer_planner.model.bounds import ZERO, Bound, Floats, ball, half_space, shrink
from mer_planner.model.errors import InputError
from mer_planner.model.sets.ball import ball_with_margin
from mer_planner.model.sets.base import CommunicationSet, spherical_cap
from mer_planner.model.values import Point, in_3d, metres, positive, store, vector


@dataclass(frozen=True)
class Cone(CommunicationSet):
    """The points within `radius` of the sensor and within `half_angle_deg` of `direction`."""

    kind = "cone"
    radius: float
    direction: tuple[float, ...]
    half_angle_deg: float

    def __post_init__(self) -> None:
        store(
            self,
            radius=metres("radius", self.radius, minimum=0),
            direction=vector("direction", self.direction),
            half_angle_deg=positive("half_angle_deg", self.half_angle_deg),
        )
        if not any(self.direction):
            raise InputError("direction must not be zero: a cone has to point somewhere")
        if self.half_angle_deg > 90:
            raise InputError(
                f"a cone with half_angle_deg {self.half_angle_deg:g} is not convex; the most is 90"
            )

    @property
    def reach(self) -> float:
        return self.radius

    @property
    def axis(self) -> Point:
        """The direction as a unit vector."""
        x, y, z = in_3d(self.direction)
        length = math.hypot(x, y, z)
        return (x / length, y / length, z / length)

    def bounds(self, margin: float = 0.0, height: float | None = None) -> list[Bound]:
        return [*self._side(margin, height), ball_with_margin(self.radius, margin, height)]

    def _side(self, margin: float, height: float | None) -> list[Bound]:
        """Bound the endless cone, exactly wherever a margin leaves a simple shape."""
        x, y, z = self.axis
        angle = math.radians(self.half_angle_deg)
        if self.half_angle_deg == 90:
            lean = 1.0 if height is None else math.hypot(x, y)
            return [half_space((-x, -y, -z), -margin * lean)]
        if height is None or (height == 0 and z == 0):
            shift = margin / math.sin(angle)
            return [self._endless_cone(apex=(shift * x, shift * y, shift * z))]
        if x == y == 0:
            return [ball(height * z * math.tan(angle) - margin, centre=(0.0, 0.0, height))]
        return shrink(self._endless_cone(apex=ZERO), margin, horizontally=True)

    def _endless_cone(self, apex: Point) -> Bound:
        axis, angle = self.axis, math.radians(self.half_angle_deg)
        sine, cosine = math.sin(angle), math.cos(angle)
        across = tuple(cosine * ((i == j) - axis[i] * axis[j]) for i in range(3) for j in range(3))
        return Bound(apex, (sine * axis[0], sine * axis[1], sine * axis[2]), 0.0, across)

    def hull_points(self, resolution: int) -> Floats:
        x, y, _ = self.axis
        heading = math.atan2(y, x)
        left = (-math.sin(heading), math.cos(heading), 0.0)
        frame = np.array([self.axis, left, np.cross(self.axis, left)])
        cap = spherical_cap(math.radians(self.half_angle_deg), resolution)
        return np.vstack([ZERO, self.radius * cap @ frame])
