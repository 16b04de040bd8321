"""Driving straight legs with velocity commands."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mer_planner.mission.driving.driver import Arrival, Fault, Pose
from mer_planner.mission.driving.pose_filter import PoseFilter, moved, offset, rotated
from mer_planner.mission.driving.stall_detector import StallDetector
from mer_planner.model.values import Point

Vehicle = Literal["rover", "drone"]

# The share of an error that is removed per second. Turning is the quicker, or a rover would
# circle its goal.
_GAIN = 1.6
_TURN_GAIN = 3.0
# Seconds between poses beyond which the gains are lowered, so as not to overshoot.
_SLOW_POSES = 0.2
# The share of the acceleration that braking is planned with. The rest makes up for lag.
_BRAKING = 0.7
# A rover turns on the spot until it points this well, so that its legs are straight. It then
# rolls until it points much worse, so that noise does not make it stutter.
_HEADING_TO_ROLL = 0.1
_HEADING_TO_STOP = 0.6
# Metres from a goal at which getting closer is not worth the time.
_CLOSE_ENOUGH = 0.008
# Seconds to try for the rest of the way once within tolerance. Many bases ignore slow commands.
_LAST_TRY = 1.0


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
    max_turn_acceleration: float = 3.0
    progress_timeout: float = 10.0


class DirectDriver:
    """Drives straight legs by setting `velocity`: a rover turns and rolls, a drone slides."""

    least_tolerance = distance_remaining = 0.0
    hold_reason = ""

    def __init__(self, vehicle: Vehicle, limits: Limits) -> None:
        self.can_climb = vehicle == "drone"
        self.velocity = Velocity()
        self._limits = limits
        self._leg: tuple[PoseFilter, StallDetector] | None = None
        self._rolling = False

    def drive(self, pose: Pose, goal: Point, tolerance: float, elapsed: float) -> Arrival | None:
        """Set the velocity that leads to `goal`."""
        if not self.can_climb:
            pose = pose._replace(position=(*pose.position[:2], goal[2]))
        measured = math.dist(pose.position, goal)
        if self._leg is None:
            self._leg = (
                PoseFilter(pose.position, pose.yaw),
                StallDetector(measured, pose.yaw, tolerance),
            )
        else:
            self._track(*self._leg, pose, goal, elapsed)
        estimate, stall = self._leg
        way = rotated(offset(estimate.position, goal), -estimate.yaw)
        # Slip and delay mislead the estimate, so it is believed only as far as the pose agrees.
        estimated, doubt = math.hypot(*way), min(2 * estimate.scatter, tolerance / 2)
        remaining = max(estimated, measured - doubt)

        # Stopping at the rim of the tolerance would use all of it up, so go on while that helps.
        close = max(min(_CLOSE_ENOUGH, tolerance / 4), min(estimate.scatter, tolerance / 3))
        passed = self._rolling and abs(_bearing(way)) > _HEADING_TO_STOP
        coasting = math.hypot(*self.velocity[:3]) * elapsed
        if remaining <= (tolerance if passed else close) and coasting <= tolerance / 4:
            return Arrival(True)
        short = math.dist(estimate.average, goal)
        if short <= tolerance and stall.stuck_for(_LAST_TRY):
            return Arrival(True)
        if stall.stuck_for(timeout := self._limits.progress_timeout):
            reason = f"no progress for {timeout:g} s, {short:.3g} m from the goal"
            return Arrival(False, reason, Fault.NO_PROGRESS)

        speed = _approach(
            min(estimated, measured + doubt), _GAIN, self._limits.max_acceleration, elapsed
        )
        move = self._slide if self.can_climb else self._steer
        self.velocity = move(way, min(speed, self._limits.max_speed), elapsed)
        return None

    def halt(self) -> None:
        """Set the velocity to zero."""
        self.velocity, self._leg, self._rolling = Velocity(), None, False

    def _track(
        self, estimate: PoseFilter, stall: StallDetector, pose: Pose, goal: Point, elapsed: float
    ) -> None:
        linear, turn = self.velocity[:3], self.velocity.turn
        estimate.predict(linear, turn, elapsed)
        estimate.correct(pose.position, pose.yaw, elapsed)
        stall.asked(math.hypot(*linear), turn, elapsed)
        stall.reached(math.dist(estimate.position, goal), estimate.yaw)

    def _slide(self, way: Point, speed: float, elapsed: float) -> Velocity:
        wanted = moved((0, 0, 0), way, speed / (math.hypot(*way) or 1))
        change = offset(self.velocity[:3], wanted)
        share = min(1, self._limits.max_acceleration * elapsed / (math.hypot(*change) or 1))
        return Velocity(*moved(self.velocity[:3], change, share))

    def _steer(self, way: Point, speed: float, elapsed: float) -> Velocity:
        limits, bearing = self._limits, _bearing(way)
        # Straight behind, noise picks a side anew with each pose: keep to the one begun.
        if abs(bearing) > math.pi - _HEADING_TO_STOP and bearing * self.velocity.turn < 0:
            bearing -= math.copysign(math.tau, bearing)
        self._rolling = abs(bearing) <= (_HEADING_TO_STOP if self._rolling else _HEADING_TO_ROLL)
        # Rolling makes the goal drift sideways, and the turn has to outrun that.
        drift = speed * abs(math.sin(bearing)) / (math.hypot(*way) or 1)
        speed *= (
            math.cos(bearing) / max(1, 2 * drift / limits.max_turn_rate) if self._rolling else 0
        )
        rate = _approach(abs(bearing), _TURN_GAIN, limits.max_turn_acceleration, elapsed)
        turn = math.copysign(min(rate, limits.max_turn_rate), bearing)
        return Velocity(
            forward=_towards(self.velocity.forward, speed, limits.max_acceleration * elapsed),
            turn=_towards(self.velocity.turn, turn, limits.max_turn_acceleration * elapsed),
        )


def _approach(error: float, gain: float, acceleration: float, elapsed: float) -> float:
    """Find the highest rate of closing an error that can still be braked in time."""
    gain *= _SLOW_POSES / max(_SLOW_POSES, elapsed)
    braking = _BRAKING * acceleration
    # Constant braking hands over to the proportional law where both slow down equally.
    handover = braking / gain**2
    return gain * error if error < handover else math.sqrt(braking * (2 * error - handover))


def _towards(value: float, wanted: float, step: float) -> float:
    return min(max(wanted, value - step), value + step)


def _bearing(way: Point) -> float:
    return math.atan2(way[1], way[0])
