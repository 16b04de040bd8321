"""When the simulation may take its next step."""

import math

# Wall seconds for which a command stays in force, as on a real base.
COMMAND_TIMEOUT = 0.5


class StepTimer:
    """Paces steps by the wall clock, and never outruns whoever drives the robot.

    Faster than real time, each step waits for a command of its own, so a starved controller slows
    the world down instead of overshooting. With nobody in command, time passes at its real pace.
    """

    def __init__(self, step: float, time_scale: float) -> None:
        self._step = step
        self._time_scale = time_scale
        self._stepped_at = -math.inf
        self._commanded_at = -math.inf
        self._answered = False

    def commanded(self, now: float) -> None:
        """Note that a command has come."""
        self._commanded_at, self._answered = now, True

    def stepped(self, now: float) -> None:
        """Note that a step was taken."""
        self._stepped_at, self._answered = now, False

    def command_expired(self, now: float) -> bool:
        """Whether the robot must stop for want of a command."""
        return not self._answered and now >= self._commanded_at + COMMAND_TIMEOUT

    @property
    def next_step(self) -> float:
        """The wall time at which a step is due, unless a command comes first."""
        if self._answered or self._time_scale <= 1:
            return self._stepped_at + self._step / self._time_scale
        return max(self._stepped_at + self._step, self._commanded_at + COMMAND_TIMEOUT)
