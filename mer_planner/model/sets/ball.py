"""The range of an omnidirectional antenna."""

import math
from dataclasses import dataclass

from mer_planner.model.bounds import Bound, Floats, ball
from mer_planner.model.sets.base import CommunicationSet, spherical_cap
from mer_planner.model.values import metres, store


@dataclass(frozen=True)
class Ball(CommunicationSet):
    """Every point within `radius` of the sensor. Radius 0 is a point to visit."""

    kind = "ball"
    radius: float

    def __post_init__(self) -> None:
        store(self, radius=metres("radius", self.radius, minimum=0))

    @property
    def reach(self) -> float:
        return self.radius

    def bounds(self, margin: float = 0.0, height: float | None = None) -> list[Bound]:
        return [ball_with_margin(self.radius, margin, height)]

    def hull_points(self, resolution: int) -> Floats:
        return self.radius * spherical_cap(math.pi, resolution)


def ball_with_margin(radius: float, margin: float, height: float | None) -> Bound:
    """Shrink a ball around the sensor, or the disc in which it meets the plane at `height`."""
    if height is None:
        return ball(radius - margin)
    spare = radius - abs(height)
    disc_radius = math.sqrt(spare * (radius + abs(height))) if spare > 0 else spare
    return ball(disc_radius - margin, centre=(0.0, 0.0, height))
