"""Serving one stop: getting there, asking the radio, and trying elsewhere if either fails."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple, Protocol

from mer_planner.mission.alternatives import Alternatives
from mer_planner.mission.driving.approach import Approach
from mer_planner.mission.driving.driver import Arrival, Fault, Pose, distance
from mer_planner.mission.driving.retrying import Navigator
from mer_planner.mission.progress import Outcome
from mer_planner.mission.settings import MissionSettings
from mer_planner.model import Stop
from mer_planner.model.values import Point

# Metres of driving that show a robot not to be stuck. Nav2 backs up 0.3 m even when it is.
_TEST_DRIVE = 1.0


class Reply(NamedTuple):
    """A radio's answer to one request."""

    collected: bool
    reason: str = ""


class Collector(Protocol):
    """The robot's radio. It works on one request at a time."""

    @property
    def exists(self) -> bool:
        """Whether there is a radio to ask. Without one, the robot waits out the dwell."""

    def request(self, sensor_id: str) -> None:
        """Begin to fetch a sensor's data."""

    def reply(self) -> Reply | None:
        """Return the answer to the last request, once there is one."""

    def cancel(self) -> None:
        """Give up the last request."""


@dataclass
class _Errand:
    """Sensors to collect from one point, and what has failed for them so far."""

    point: Point
    sensors: deque[str]
    blocked: list[Point] = field(default_factory=list)
    is_deeper: bool = False
    is_in_place: bool = False
    failures: int = 0
    waited: float = 0.0
    stood: float = 0.0


@dataclass
class _TestDrive:
    """A start towards the base, to see whether `misses` are due to the sensors or to the robot."""

    start: Point
    base: Point
    misses: list[Outcome]


class Visit:
    """Works through the errands of one stop. Its timers run only while it is updated.

    Attributes:
        asking: Whether a request to the radio is open.
        fault: Why a stop without sensors could not be reached.
    """

    def __init__(
        self,
        stop: Stop,
        navigator: Navigator,
        collector: Collector,
        settings: MissionSettings,
        tolerance: float,
        alternatives: Callable[[str], Alternatives | None],
        base: Point | None,
    ) -> None:
        self.asking = False
        self.fault = ""
        self._stop = stop
        self._base = base
        self._navigator = navigator
        self._collector = collector
        self._settings = settings
        self._tolerance = tolerance
        self._alternatives = cache(alternatives)
        self._errands = deque([_Errand(stop.position, deque(stop.sensors))])
        self._approach: Approach | None = None
        self._test: _TestDrive | None = None
        self._was_stuck = False

    @property
    def done(self) -> bool:
        """Whether nothing is left to try."""
        return not self._errands and self._test is None

    @property
    def collecting(self) -> bool:
        """Whether the robot has stopped to collect or to wait."""
        has_stopped = self._approach is not None and not self._approach.driving
        return has_stopped and bool(self._stop.sensors or self._stop.dwell)

    @property
    def ahead(self) -> Stop:
        """The point that it serves next, with its sensors and what is left of the dwell."""
        if self._test is not None:
            return Stop(self._test.base)
        errand = self._errands[0]
        return Stop(errand.point, tuple(errand.sensors), max(self._stop.dwell - errand.stood, 0.0))

    def update(self, pose: Pose, elapsed: float) -> list[Outcome]:
        """Act on a pose, `elapsed` seconds after the last. Return the outcomes that this brings."""
        if self._test is not None:
            return self._test_drive(self._test, pose, elapsed)
        errand = self._errands[0]
        if self._approach is None:
            limits = self._tolerance, self._settings.still_speed
            is_good_enough = partial(self._is_good_enough, errand)
            self._approach = Approach(self._navigator, errand.point, *limits, is_good_enough)
            self._approach.driving = not errand.is_in_place
        # While a request is open, the radio is the judge of whether the robot stands well.
        if not self.asking:
            arrival = self._approach.update(pose, elapsed)
            if arrival is None:
                return []
            if not arrival.reached:
                return self._go_elsewhere(errand, arrival, pose)
        errand.waited += elapsed
        errand.stood += elapsed
        if errand.sensors and self._collector.exists:
            return self._ask(errand, self._approach, pose.position)
        if errand.waited < self._stop.dwell:
            return []
        self._next_errand()
        reason = "no radio driver: waited out the dwell"
        return [Outcome(name, True, reason, pose.position) for name in errand.sensors]

    def interrupt(self) -> None:
        """Withdraw the open request, at no cost in attempts. The robot may be moved meanwhile."""
        if self.asking:
            self._collector.cancel()
        self.asking, self._approach = False, None

    def _ask(self, errand: _Errand, approach: Approach, position: Point) -> list[Outcome]:
        if not self.asking:
            self._collector.request(errand.sensors[0])
            self.asking, errand.waited = True, 0.0
        reply, patience = self._collector.reply(), self._stop.dwell + self._settings.collect_timeout
        if reply is None:
            if errand.waited <= patience:
                return []
            self._collector.cancel()
            reply = Reply(False, f"no answer from the radio driver in {patience:g} s")
        self.asking = False
        if not reply.collected:
            approach.settle_again()
            errand.failures += 1
            if errand.failures < self._settings.collect_attempts:
                return []
        name, errand.failures = errand.sensors.popleft(), 0
        if not errand.sensors:
            self._next_errand()
        if not reply.collected and not errand.is_deeper and (points := self._alternatives(name)):
            deeper = points.deeper(errand.point)
            self._errands.append(_Errand(deeper, deque([name]), errand.blocked, is_deeper=True))
            return []
        return [Outcome(name, reply.collected, reply.reason, position)]

    def _is_good_enough(self, errand: _Errand, pose: Pose) -> bool:
        """Whether to stay where the driver has stopped, though that is off the point."""
        if errand.sensors:
            return not errand.failures and all(self._hears(n, pose) for n in errand.sensors)
        # Nav2 moves a goal that is next to a wall, by up to twice its tolerance.
        off = distance(pose, errand.point, can_climb=self._navigator.can_climb)
        return off <= 3 * self._navigator.least_tolerance

    def _hears(self, name: str, pose: Pose) -> bool:
        points = self._alternatives(name)
        return points is not None and points.contains(self._place(pose))

    def _place(self, pose: Pose) -> Point:
        """Put a rover at the height of its stop."""
        x, y, z = pose.position
        return (x, y, z if self._navigator.can_climb else self._stop.position[2])

    def _go_elsewhere(self, errand: _Errand, arrival: Arrival, pose: Pose) -> list[Outcome]:
        """Give the sensors of a point that cannot be reached other points, shared if possible."""
        self._next_errand()
        if not errand.sensors:
            self.fault = arrival.reason
        blocked, misses = [*errand.blocked, errand.point], []
        in_place = _Errand(self._place(pose), deque(), blocked, errand.is_deeper, is_in_place=True)
        errands: list[_Errand] = []
        for name in errand.sensors:
            if not errand.is_in_place and self._hears(name, pose):
                in_place.sensors.append(name)
                continue
            points = self._alternatives(name)
            if points is not None and len(blocked) <= self._settings.alternative_stops:
                if shared := next((e for e in errands if points.includes(e.point)), None):
                    shared.sensors.append(name)
                    continue
                if point := points.elsewhere(blocked, pose.position):
                    errands.append(_Errand(point, deque([name]), blocked, errand.is_deeper))
                    continue
            tried = "its stop" if len(blocked) == 1 else f"any of {len(blocked)} points of its set"
            reason = f"cannot reach {tried}: {arrival.reason}"
            misses.append(Outcome(name, False, reason, pose.position))
        self._errands += errands
        if in_place.sensors:
            self._errands.appendleft(in_place)
        if not misses or arrival.fault is Fault.GOAL or self._base is None:
            return misses
        if distance(pose, self._base, can_climb=self._navigator.can_climb) > 2 * self._tolerance:
            self._test = _TestDrive(pose.position, self._base, misses)
        elif arrival.fault is Fault.NO_PROGRESS:
            self._navigator.retry_later(pose, f"the robot is stuck at its base: {arrival.reason}")
            self._begin_again(misses)
        else:
            return misses
        return []

    def _test_drive(self, test: _TestDrive, pose: Pose, elapsed: float) -> list[Outcome]:
        """Count the misses only if the robot can move, and could all along. Else begin again."""
        arrival = self._navigator.drive(pose, test.base, self._tolerance, elapsed)
        if arrival is None and math.dist(pose.position, test.start) < _TEST_DRIVE:
            self._was_stuck |= bool(self._navigator.hold_reason)
            return []
        self._navigator.halt()
        self._test = None
        if arrival is not None and not arrival.reached:
            reason = f"the robot is stuck, even towards its base: {arrival.reason}"
            self._navigator.retry_later(pose, reason)
            self._was_stuck = True
        elif self._was_stuck:
            self._was_stuck = False
        else:
            return test.misses
        self._begin_again(test.misses)
        return []

    def _begin_again(self, misses: list[Outcome]) -> None:
        self._errands.append(_Errand(self._stop.position, deque(miss.sensor_id for miss in misses)))

    def _next_errand(self) -> None:
        self._errands.popleft()
        self._approach = None
