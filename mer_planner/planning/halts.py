"""The time that a robot loses by halting: the solvers' form of `length_and_idle`."""

import math
from typing import NamedTuple

import numpy as np

from mer_planner.model import Robot
from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.sets.base import TOLERANCE

SAME_STOP = TOLERANCE / 200  # metres within which the points of two sensors differ only by rounding


class Halts(NamedTuple):
    """What halting takes.

    Attributes:
        stop_time: The seconds at each stop.
        run_time: The seconds lost on a run between halts that reaches full speed.
        ramp: The metres of the shortest such run.
        power: The joules that each of those seconds counts for.
    """

    stop_time: float = 0.0
    run_time: float = 0.0
    ramp: float = 1.0
    power: float = 0.0

    @classmethod
    def of(cls, robot: Robot) -> "Halts":
        """Take them from a robot."""
        run_time = robot.time_lost(math.inf)
        return cls(robot.stop_time, run_time, robot.speed * run_time or 1.0, robot.spends(0, 1))

    @property
    def duration(self) -> float:
        """The seconds that one more stop adds, far from any other."""
        return self.stop_time + self.run_time

    @property
    def energy(self) -> float:
        """The joules of the same."""
        return self.power * self.duration

    def lost(self, legs: Floats) -> Floats:
        """Return the seconds lost on runs of these lengths."""
        share = np.minimum(legs / self.ramp, 1.0) * (legs > SAME_STOP)
        return np.asarray(self.run_time * (2 * np.sqrt(share) - share))

    def seconds(self, points: Floats, ends: Floats) -> float:
        """Return the seconds lost on the way through sensors' `points`, as in `path_length`."""
        if not self.duration:
            return 0.0
        legs = legs_through(points, ends)
        stops = len(stop_starts(points)) if len(ends) else max(int((legs > SAME_STOP).sum()), 1)
        return stops * self.stop_time + float(self.lost(legs).sum())


def legs_through(points: Floats, ends: Floats) -> Floats:
    """Return the legs through `points` between two ends, or round them if there are none."""
    line = np.vstack([ends[0], points, ends[1]] if len(ends) else [points, points[0]])
    return np.asarray(np.linalg.norm(np.diff(line, axis=0), axis=1))


def stop_starts(points: Floats) -> Indices:
    """Find where each stop begins in a row of points. Sensors at the same point share a stop."""
    steps = np.linalg.norm(np.diff(points, axis=0, prepend=np.full((1, 3), np.inf)), axis=1)
    return np.flatnonzero(steps > SAME_STOP)
