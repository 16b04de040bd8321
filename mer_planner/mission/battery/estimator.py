"""The real battery: what it holds, and how fast it drains against the plan."""

import math
from typing import NamedTuple

from mer_planner.mission.settings import MissionSettings

# Shares of the battery. Many batteries report in whole percent, so the drain shows only slowly.
READING_STEP = 0.01
_ENOUGH_TO_JUDGE = 0.1


class Reading(NamedTuple):
    """When a battery was read, what share of it was left, and whether it called itself full."""

    time: float
    share: float | None
    full: bool = False


class BatteryEstimator:
    """Follows the readings, in shares of the battery, and estimates between them.

    Attributes:
        drain_factor: The measured energy of this trip over the planned, at least 1.
        least_drain_factor: The same, if the reading is one step too low.
        last_drain_factor: The factor on the latest trip that was long enough to tell.
    """

    def __init__(self, settings: MissionSettings) -> None:
        self.drain_factor = self.least_drain_factor = self.last_drain_factor = 1.0
        self._settings = settings
        self._latest: Reading | None = None
        self._measured_at = self._lowest = -math.inf
        self._planned = 0.0  # what the plan's costs make of the way so far
        # Each is a share that was read, and what had been planned by then.
        self._last: tuple[float, float] | None = None
        self._peak: tuple[float, float] | None = None

    @property
    def share(self) -> float | None:
        """What is left, or None if it has never been measured."""
        if self._last is None:
            return None
        share, planned = self._last
        return share - self.drain_factor * (self._planned - planned)

    @property
    def is_charged(self) -> bool:
        """Whether the latest reading is full enough to set out with."""
        if self._latest is None:
            return False
        # A reading has 32 bits, so 0.95 arrives as a little less.
        return self._latest.full or (self._latest.share or 0) + 1e-6 >= self._settings.charged_share

    def charged_since(self, time: float, now: float) -> bool:
        """Whether a reading that is fresh, and was taken after `time`, is full enough."""
        oldest = max(time, now - self._settings.battery_timeout)
        return self._latest is not None and self._latest.time > oldest and self.is_charged

    def is_silent(self, now: float) -> bool:
        """Whether it has been measured, but not lately."""
        return self._last is not None and now > self._measured_at + self._settings.battery_timeout

    def report(self, reading: Reading) -> None:
        """Take in a reading."""
        self._latest = reading
        if reading.share is None:
            return
        self._measured_at = reading.time
        self._last = reading.share, self._planned
        if self._peak is None or reading.share > self._peak[0]:
            self._peak, self._lowest = self._last, reading.share
        # Only a new low shows the drain: a dock may charge the robot before it has stopped.
        if reading.share < self._lowest:
            self._lowest = reading.share
            self._judge(self._peak[0] - reading.share, self._last[1] - self._peak[1])

    def spend(self, share: float) -> None:
        """Count what the last step should have taken, by the plan's costs."""
        self._planned += share

    def interrupt(self) -> None:
        """Measure afresh from here on, since the robot may be charged meanwhile."""
        self._peak = None

    def begin_trip(self) -> None:
        """Forget the drain factor, so that one gust or one bad reading does not end the mission."""
        self.interrupt()
        self.drain_factor = self.least_drain_factor = 1.0

    def _judge(self, used: float, planned: float) -> None:
        if planned >= _ENOUGH_TO_JUDGE or (used >= 2 * _ENOUGH_TO_JUDGE and planned > READING_STEP):
            self.least_drain_factor = max((used - READING_STEP) / planned, 1.0)
            self.drain_factor = self.last_drain_factor = (
                used / planned if self.least_drain_factor > 1 else 1.0
            )
