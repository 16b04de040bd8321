"""A range that is longer along some axes than along others."""

import math
from dataclasses import dataclass

import numpy as np

from mer_planner.model.bounds import ZERO, Bound, Floats, directions, shrink
from mer_planner.model.errors import InputError
from mer_planner.model.sets.base import CommunicationSet, spherical_cap
from mer_planner.model.values import number, store, vector


@dataclass(frozen=True)
class Ellipsoid(CommunicationSet):
    """An ellipsoid centred on the sensor, turned by roll, pitch and yaw about fixed x, y and z.

    Two semi-axes give an elliptical footprint that holds at any height.
    """

    kind = "ellipsoid"
    semi_axes: tuple[float, ...]
    yaw_deg: float = 0.0
    pitch_deg: float = 0.0
    roll_deg: float = 0.0

    def __post_init__(self) -> None:
        store(
            self,
            semi_axes=vector("semi_axes", self.semi_axes),
            yaw_deg=number("yaw_deg", self.yaw_deg),
            pitch_deg=number("pitch_deg", self.pitch_deg),
            roll_deg=number("roll_deg", self.roll_deg),
        )
        if min(self.semi_axes) <= 0:
            raise InputError(f"semi_axes must all be greater than 0, not {list(self.semi_axes)}")
        if self.is_footprint and (self.pitch_deg or self.roll_deg):
            raise InputError("roll_deg and pitch_deg need three semi_axes")

    @property
    def reach(self) -> float:
        return max(self.semi_axes)

    @property
    def is_footprint(self) -> bool:
        return len(self.semi_axes) == 2

    @property
    def rotation(self) -> Floats:
        """The matrix whose columns are the directions of its axes."""
        from scipy.spatial.transform import Rotation

        angles = (self.roll_deg, self.pitch_deg, self.yaw_deg)
        return np.asarray(Rotation.from_euler("xyz", angles, degrees=True).as_matrix())

    def bounds(self, margin: float = 0.0, height: float | None = None) -> list[Bound]:
        shortest = min(self.semi_axes)
        squeeze = np.zeros(3)
        squeeze[: len(self.semi_axes)] = shortest / np.array(self.semi_axes)
        bound = Bound(ZERO, ZERO, shortest, tuple((self.rotation * squeeze).T.ravel().tolist()))
        return shrink(bound, margin, horizontally=height is not None or self.is_footprint)

    def hull_points(self, resolution: int) -> Floats:
        if self.is_footprint:
            points = directions(resolution, horizontal=True) * (*self.semi_axes, 0.0)
        else:
            points = spherical_cap(math.pi, resolution) * self.semi_axes
        return np.asarray(points @ self.rotation.T)
