"""The simulated radio link between a sensor and the robot."""

from dataclasses import dataclass

from mer_planner.model import Sensor
from mer_planner.simulation.body import Body

_STILL_SPEED = 0.01


@dataclass
class Transfer:
    """One sensor sending its data. The robot must stand inside its set for the whole dwell."""

    sensor: Sensor
    failure: str = ""
    done: bool = False
    _elapsed: float = 0.0

    def advance(self, body: Body, seconds: float) -> None:
        """Send for `seconds` more."""
        if self.done:
            return
        offset = [at - origin for at, origin in zip(body.position, self.sensor.point, strict=True)]
        if body.speed > _STILL_SPEED:
            self.failure = "the robot is moving"
        elif not self.sensor.communication_set.contains(offset):
            self.failure = "the robot is outside the communication set"
        self._elapsed += seconds
        self.done = bool(self.failure) or self._elapsed >= self.sensor.dwell - 1e-9
