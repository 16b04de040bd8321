"""Telling a robot that is stuck from one that is slow."""

import math

# Metres and radians that count as a step forward: more than averaged poses scatter.
_LONGEST_STEP = 0.1
_TURN_STEP = 0.2
# Turning is progress too, but not round and round.
_TURN_STEPS = round(2 * math.tau / _TURN_STEP)
# A robot is stuck only once it has been asked for this many steps and has made none.
_STEPS_ASKED = 5


class StallDetector:
    """Watches one drive for progress towards its goal."""

    def __init__(self, remaining: float, yaw: float, tolerance: float) -> None:
        self._longest_step = min(_LONGEST_STEP, tolerance / 2)
        self._remaining, self._yaw = remaining, yaw
        self._turn_steps = 0
        self._waited = self._steps_asked = 0.0

    def asked(self, speed: float, turn_rate: float, elapsed: float) -> None:
        """Count a command that has been in force for `elapsed` seconds."""
        self._waited += elapsed
        self._steps_asked += elapsed * (speed / self._step + abs(turn_rate) / _TURN_STEP)

    def reached(self, remaining: float, yaw: float) -> None:
        """Count what has come of it."""
        if remaining < self._remaining - self._step:
            self._remaining, self._turn_steps = remaining, 0
        elif abs(yaw - self._yaw) > _TURN_STEP and self._turn_steps < _TURN_STEPS:
            self._turn_steps += 1
        else:
            return
        self._yaw = yaw
        self._waited = self._steps_asked = 0.0

    def stuck_for(self, seconds: float) -> bool:
        """Whether the robot has been trying in vain for so long."""
        return self._waited >= seconds and self._steps_asked >= _STEPS_ASKED

    @property
    def _step(self) -> float:
        return max(min(self._longest_step, self._remaining / 4), math.ulp(1.0))
