"""What every kind of communication set provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from mer_planner.model.bounds import Bound, BoundTable, Floats
from mer_planner.model.values import in_3d

# How far outside a set a point may lie and still count as inside, in metres. It covers rounding
# in UTM-sized coordinates and in files written with six decimals.
TOLERANCE = 2e-6


class CommunicationSet(ABC):
    """A convex set, in metres relative to its sensor."""

    kind: ClassVar[str]
    """The `type` that names it in a scenario file."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """The distance to its farthest point; for a footprint, the horizontal distance."""

    @property
    def is_footprint(self) -> bool:
        """Whether it is a planar shape that holds at any height."""
        return False

    @abstractmethod
    def bounds(self, margin: float = 0.0, height: float | None = None) -> list[Bound]:
        """Describe the offsets that lie at least `margin` inside.

        Given a `height`, the bounds need only be right for offsets with that z, and the margin
        is horizontal.
        """

    @abstractmethod
    def hull_points(self, resolution: int) -> Floats:
        """Points whose convex hull draws it, `resolution` to a circle; a footprint's are at z 0."""

    def contains(self, offset: Sequence[float]) -> bool:
        """Whether the sensor is heard at `offset` from its position."""
        excess = BoundTable.of([self.bounds()]).excess(np.array([in_3d(tuple(offset))]))
        return bool(excess[0] <= TOLERANCE)


def spherical_cap(half_angle: float, resolution: int) -> Floats:
    """Sample the unit vectors within `half_angle` of the x axis, in rings around it."""
    rings = max(2, round(resolution * half_angle / (2 * np.pi)))
    off_axis = np.linspace(0, half_angle, rings + 1)[:, None]
    around = np.linspace(0, 2 * np.pi, resolution, endpoint=False)
    coordinates = np.broadcast_arrays(
        np.cos(off_axis), np.sin(off_axis) * np.cos(around), np.sin(off_axis) * np.sin(around)
    )
    points: Floats = np.unique(np.stack(coordinates, axis=-1).reshape(-1, 3).round(12), axis=0)
    return points
