"""The camera that shows a whole field. Markers take their sizes from it, in pixels."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from mer_planner.model import Scenario
from mer_planner.model.bounds import Floats

# Pixels: the 3D view in the window of mer.rviz, and the strip at its left for the status panel.
WIDTH, HEIGHT = 1000, 780
PANEL_WIDTH = 270
_BORDER = 25
_FOCAL_LENGTH = HEIGHT / 2 / math.tan(math.pi / 8)  # rviz's camera sees 45 degrees

# Pitch and yaw. A flat field is seen from the south, and one with heights from lower and aside.
_FLAT_ANGLES = (1.25, 1.5 * math.pi)
_SPATIAL_ANGLES = (0.7, 1.42 * math.pi)
# Metres from the middle to each side.
_SMALLEST_FIELD = 1.0
# With more sets, their exact shapes take long to find and add little to the size of the field.
_MANY_SETS = 50


@dataclass(frozen=True, eq=False)
class View:
    """An orbit camera, and the box that it shows.

    Attributes:
        low: The corner of the box with the smallest coordinates.
        high: The opposite corner.
        sensor_count: The more sensors there are, the finer they are drawn.
    """

    low: Floats
    high: Floats
    pitch: float
    yaw: float
    distance: float
    sensor_count: int

    @classmethod
    def of(cls, scenario: Scenario | None) -> "View":
        """Fit the sensors, their sets and the bases into the space beside the status panel."""
        if scenario is None:
            low, high, count = np.array([-8.0, -8.0, 0.0]), np.array([42.0, 30.0, 0.0]), 0
        else:
            (low, high), count = _box(scenario), len(scenario.sensors)
        pitch, yaw = _FLAT_ANGLES if (high - low)[2] < max(high - low) / 10 else _SPATIAL_ANGLES
        corners = np.array(list(itertools.product(*zip(low, high, strict=True))))
        view = cls(low, high, pitch, yaw, float(np.linalg.norm(high - low)) * 0.6, count)
        while not view.shows(corners):
            view = cls(low, high, pitch, yaw, view.distance * 1.02, count)
        return view

    @property
    def pixel(self) -> float:
        """The metres in a pixel, at the focal point."""
        return self.distance / _FOCAL_LENGTH

    @property
    def dot(self) -> float:
        """The metres across a sensor's square."""
        return self.pixel * min(max(30 / max(self.sensor_count, 1) ** 0.28, 2.5), 10)

    @property
    def line_width(self) -> float:
        """The metres across the route. A line under one pixel has gaps."""
        return max(self.dot / 5, 1.2 * self.pixel)

    @property
    def axes(self) -> Floats:
        """Unit vectors to the right of the picture, to its top, and towards the camera."""
        level = math.cos(self.pitch)
        back = (math.cos(self.yaw) * level, math.sin(self.yaw) * level, math.sin(self.pitch))
        right = (-math.sin(self.yaw), math.cos(self.yaw), 0.0)
        return np.array([right, np.cross(back, right), back])

    @property
    def focal_point(self) -> Floats:
        """The point in the middle of the picture."""
        return np.asarray((self.low + self.high) / 2 - self.axes[0] * self.pixel * PANEL_WIDTH / 2)

    @property
    def panel_centre(self) -> Floats:
        """The point in the middle of the strip for the status panel."""
        return np.asarray(self.focal_point - self.axes[0] * self.pixel * (WIDTH - PANEL_WIDTH) / 2)

    def shows(self, points: Floats) -> bool:
        """Whether all these points are in the picture, and clear of the status panel."""
        right, up, back = self.axes @ (points - self.focal_point).T
        if (back >= self.distance).any():
            return False
        x, y = np.array([right, up]) * _FOCAL_LENGTH / (self.distance - back)
        sideways = np.abs(x - PANEL_WIDTH / 2).max() <= (WIDTH - PANEL_WIDTH) / 2 - _BORDER
        return bool(sideways and np.abs(y).max() <= HEIGHT / 2 - _BORDER)


def _box(scenario: Scenario) -> tuple[Floats, Floats]:
    bases = [point for robot in scenario.fleet for point in robot.endpoints or ()]
    places = np.vstack([scenario.positions, *bases])
    # Sets far larger than the field would leave the route as a dot.
    limit = np.ptp(places, axis=0).max() or math.inf
    rims = (scenario.positions[:, None] + _extents(scenario).clip(-limit, limit)).reshape(-1, 3)
    rims[:, 2] = rims[:, 2].clip(*scenario.altitude_band)
    points = np.vstack([places, rims])
    low, high = points.min(axis=0), points.max(axis=0)
    padding = np.maximum(_SMALLEST_FIELD - (high - low) / 2, 0) * (1, 1, 0)
    return low - padding, high + padding


def _extents(scenario: Scenario) -> Floats:
    """Find two corners of a box around each set, relative to its sensor."""
    sets = [sensor.communication_set for sensor in scenario.sensors]
    if len(sets) > _MANY_SETS:
        return np.multiply.outer([each.reach for each in sets], [(-1.0,) * 3, (1.0,) * 3])
    hulls = (each.hull_points(16) for each in sets)
    return np.array([(hull.min(axis=0), hull.max(axis=0)) for hull in hulls])
