"""Collecting the sensors of one stop."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple, Protocol

from mer_planner.model.values import Point


class Reply(NamedTuple):
    """A radio's answer to one request."""

    collected: bool
    reason: str = ""


class Outcome(NamedTuple):
    """How the visit to one sensor ended, and where the robot stood."""

    sensor_id: str
    collected: bool
    reason: str
    position: Point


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


class Visit:
    """Asks the radio for each sensor in turn. Its timers run only while it is updated."""

    def __init__(
        self,
        sensors: Iterable[str],
        dwell: float,
        collector: Collector,
        timeout: float,
        attempts: int,
    ) -> None:
        self.done = False
        self.asking = False
        self._sensors = deque(sensors)
        self._collector = collector
        self._by_radio = bool(self._sensors) and collector.exists
        self._dwell = dwell
        self._patience = dwell + timeout
        self._attempts = attempts
        self._failures = 0
        self._waited = 0.0

    def update(self, elapsed: float, position: Point) -> list[Outcome]:
        """Let `elapsed` seconds pass at the stop, and return the outcomes that they bring."""
        self._waited += elapsed
        if self._by_radio:
            return self._ask(position)
        if self._waited < self._dwell:
            return []
        self.done = True
        reason = "no radio driver: waited out the dwell"
        return [Outcome(name, True, reason, position) for name in self._sensors]

    def interrupt(self) -> None:
        """Withdraw the open request. The next update makes it again, at no cost in attempts."""
        if self.asking:
            self._collector.cancel()
            self.asking = False

    def _ask(self, position: Point) -> list[Outcome]:
        if not self.asking:
            self._collector.request(self._sensors[0])
            self.asking, self._waited = True, 0.0
        reply = self._collector.reply()
        if reply is None:
            if self._waited <= self._patience:
                return []
            self._collector.cancel()
            reply = Reply(False, f"no answer from the radio driver in {self._patience:g} s")
        self.asking = False
        if not reply.collected:
            self._failures += 1
            if self._failures < self._attempts:
                return []
        self._failures = 0
        outcome = Outcome(self._sensors.popleft(), reply.collected, reply.reason, position)
        self.done = not self._sensors
        return [outcome]
