"""Getting the robot to one point."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from mer_planner.model.values import Point

Vehicle = Literal["rover", "drone"]

# The share of an error that is removed per second. It cannot overshoot while a command takes
# effect within 0.18 s of the pose that it answers.
_GAIN = 2.0
# A rover that points further off than this turns on the spot, so that its legs are straight.
_HEADING_TO_DRIVE = 0.15
# Metres from a goal at which getting closer is not worth the time.
_CLOSE_ENOUGH = 0.01


class Pose(NamedTuple):
    """Where the robot is, which way it points, and how fast it moves."""

    position: Point
    yaw: float = 0.0
    speed: float = 0.0
    frame: str = "map"


class Velocity(NamedTuple):
    """A command in the robot's own frame, in metres and radians per second."""

    forward: float = 0.0
    left: float = 0.0
    up: float = 0.0
    turn: float = 0.0


@dataclass(frozen=True)
class Limits:
    """The most that may be asked of the robot, in metres, radians and seconds."""

    max_speed: float = 0.5
    max_acceleration: float = 0.5
    max_turn_rate: float = 1.0


class Arrival(NamedTuple):
    """How a drive ended: at the goal, or given up for a reason."""

    reached: bool
    reason: str = ""


class Driver(Protocol):
    """Whatever moves the robot for a mission."""

    @property
    def can_climb(self) -> bool:
        """Whether the robot controls its height."""

    @property
    def least_tolerance(self) -> float:
        """How far off a goal it may stop, however small a tolerance it is given."""

    def drive(self, pose: Pose, goal: Point, tolerance: float, elapsed: float) -> Arrival | None:
        """Move on towards `goal`, `elapsed` seconds after the last call. None while under way.

        `halt` is called before the goal changes, and after each `Arrival`.
        """

    def halt(self) -> None:
        """Stop at once."""


def distance(pose: Pose, goal: Point, *, can_climb: bool) -> float:
    """Measure the way to a goal, along the axes that the robot controls."""
    axes = 3 if can_climb else 2
    return math.dist(pose.position[:axes], goal[:axes])


class DirectDriver:
    """Drives straight legs by setting `velocity`: a rover turns and rolls, a drone slides."""

    least_tolerance = 0.0

    def __init__(self, vehicle: Vehicle, limits: Limits) -> None:
        self.can_climb = vehicle == "drone"
        self.velocity = Velocity()
        self._limits = limits
        self._last_distance = math.inf

    def drive(self, pose: Pose, goal: Point, tolerance: float, elapsed: float) -> Arrival | None:
        """Set the velocity that leads to `goal`."""
        remaining = distance(pose, goal, can_climb=self.can_climb)
        # Stopping at the rim of the tolerance would use all of it up, so go on while that helps.
        gaining = remaining < self._last_distance
        self._last_distance = remaining
        if remaining <= min(_CLOSE_ENOUGH, tolerance / 4) or (
            remaining <= tolerance and not gaining
        ):
            return Arrival(True)
        speed = self._speed(remaining, elapsed)
        east, north, up = (to - at for to, at in zip(goal, pose.position, strict=True))
        bearing = math.remainder(math.atan2(north, east) - pose.yaw, math.tau)
        if self.can_climb:
            level = speed * math.hypot(east, north) / remaining
            self.velocity = Velocity(
                level * math.cos(bearing), level * math.sin(bearing), speed * up / remaining
            )
        else:
            self.velocity = self._steer(speed, bearing, elapsed)
        return None

    def halt(self) -> None:
        """Set the velocity to zero."""
        self.velocity = Velocity()
        self._last_distance = math.inf

    def _speed(self, remaining: float, elapsed: float) -> float:
        """Pick the highest speed that can be reached by now and still be braked in time."""
        acceleration = self._limits.max_acceleration
        # Constant braking hands over to the proportional law where both slow down equally.
        handover = acceleration / _GAIN**2
        if remaining < handover:
            braking = _GAIN * remaining
        else:
            braking = math.sqrt(acceleration * (2 * remaining - handover))
        reachable = math.hypot(*self.velocity[:3]) + acceleration * elapsed
        return min(self._limits.max_speed, reachable, braking)

    def _steer(self, speed: float, bearing: float, elapsed: float) -> Velocity:
        if abs(bearing) > _HEADING_TO_DRIVE:
            slower = self.velocity.forward - self._limits.max_acceleration * elapsed
            speed = min(speed, max(0.0, slower))
        turn = min(self._limits.max_turn_rate, _GAIN * abs(bearing))
        return Velocity(forward=speed, turn=math.copysign(turn, bearing))
