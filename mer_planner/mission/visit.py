"""Serving one stop: getting there, asking the radio, and trying elsewhere if either fails."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, Protocol

from mer_planner.mission.alternatives import Alternatives
from mer_planner.mission.approach import Approach
from mer_planner.mission.driving import Driver, Pose
from mer_planner.mission.progress import Outcome
from mer_planner.mission.settings import MissionSettings
from mer_planner.model import Stop
from mer_planner.model.values import Point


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
    failures: int = 0
    waited: float = 0.0
    stood: float = 0.0


class Visit:
    """Works through the errands of one stop. Its timers run only while it is updated.

    Attributes:
        asking: Whether a request to the radio is open.
        fault: Why a stop without sensors could not be reached.
    """

    def __init__(
        self,
        stop: Stop,
        driver: Driver,
        collector: Collector,
        settings: MissionSettings,
        tolerance: float,
        alternatives: Callable[[str], Alternatives | None],
    ) -> None:
        self.asking = False
        self.fault = ""
        self._dwell = stop.dwell
        self._driver = driver
        self._collector = collector
        self._settings = settings
        self._tolerance = tolerance
        self._alternatives = cache(alternatives)
        self._errands = deque([_Errand(stop.position, deque(stop.sensors))])
        self._approach: Approach | None = None

    @property
    def done(self) -> bool:
        """Whether nothing is left to try."""
        return not self._errands

    @property
    def driving(self) -> bool:
        """Whether the robot is on its way to a point."""
        return self._approach is None or self._approach.driving

    @property
    def ahead(self) -> Stop:
        """The point that it serves next, with its sensors and what is left of the dwell."""
        errand = self._errands[0]
        return Stop(errand.point, tuple(errand.sensors), max(self._dwell - errand.stood, 0.0))

    def update(self, pose: Pose, elapsed: float) -> list[Outcome]:
        """Act on a pose, `elapsed` seconds after the last. Return the outcomes that this brings."""
        errand = self._errands[0]
        if self._approach is None:
            still_speed = self._settings.still_speed
            self._approach = Approach(self._driver, errand.point, self._tolerance, still_speed)
        # While a request is open, the radio is the judge of whether the robot stands well.
        if not self.asking:
            arrival = self._approach.update(pose, elapsed)
            if arrival is None:
                return []
            if not arrival.reached:
                return self._go_elsewhere(errand, arrival.reason, pose.position)
        errand.waited += elapsed
        errand.stood += elapsed
        if errand.sensors and self._collector.exists:
            return self._ask(errand, self._approach, pose.position)
        if errand.waited < self._dwell:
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
        reply, patience = self._collector.reply(), self._dwell + self._settings.collect_timeout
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

    def _go_elsewhere(self, errand: _Errand, reason: str, position: Point) -> list[Outcome]:
        """Give the sensors of a point that cannot be reached other points, shared if possible."""
        self._next_errand()
        if not errand.sensors:
            self.fault = reason
        blocked, missed = [*errand.blocked, errand.point], []
        errands: list[_Errand] = []
        for name in errand.sensors:
            points = self._alternatives(name)
            if points is not None and len(blocked) <= self._settings.alternative_stops:
                if shared := next((e for e in errands if points.includes(e.point)), None):
                    shared.sensors.append(name)
                    continue
                if point := points.elsewhere(blocked, position):
                    errands.append(_Errand(point, deque([name]), blocked, errand.is_deeper))
                    continue
            tried = "its stop" if len(blocked) == 1 else f"any of {len(blocked)} points of its set"
            missed.append(Outcome(name, False, f"cannot reach {tried}: {reason}", position))
        self._errands += errands
        return missed

    def _next_errand(self) -> None:
        self._errands.popleft()
        self._approach = None
