"""The real battery: what it holds, and how fast it drains against the plan."""

import math
from typing import NamedTuple

from mer_planner.mission.settings import MissionSettings
from mer_planner.model import Robot
from mer_planner.model.values import Point

# Shares of the battery. Many gauges count in whole percent, so thirst shows only after a while.
GAUGE_STEP = 0.01
_ENOUGH_TO_JUDGE = 0.1
# Metres. Shorter steps would add up the noise of the poses.
_STRIDE = 0.5


class Reading(NamedTuple):
    """When a battery was read, what share of it was left, and whether it called itself full."""

    time: float
    share: float | None
    full: bool = False


class Battery:
    """Follows the readings, in shares of the battery, and reckons between them.

    Attributes:
        thirst: How many times the planned energy this trip has been seen to take, at least 1.
        least_thirst: The same, if the gauge has erred by a step against the robot.
        last_thirst: The thirst on the latest trip that was long enough to tell.
    """

    def __init__(self, settings: MissionSettings) -> None:
        self.thirst = self.least_thirst = self.last_thirst = 1.0
        self._settings = settings
        self._latest: Reading | None = None
        self._measured_at = self._lowest = -math.inf
        # What the plan's costs make of the way so far, and its last stride.
        self._planned = self._stride = 0.0
        self._stride_start: Point | None = None
        self._goal: Point | None = None
        # Each is a share that was read, and what had been planned by then.
        self._last: tuple[float, float] | None = None
        self._peak: tuple[float, float] | None = None

    @property
    def share(self) -> float | None:
        """What is left, or None if it has never been measured."""
        if self._last is None:
            return None
        share, planned = self._last
        return share - self.thirst * (self._planned + self._stride - planned)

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
        self._last = reading.share, self._planned + self._stride
        if self._peak is None or reading.share > self._peak[0]:
            self._peak, self._lowest = self._last, reading.share
        # Only a new low tells of thirst: a dock may charge the robot before it has come to rest.
        if reading.share < self._lowest:
            self._lowest = reading.share
            self._judge(self._peak[0] - reading.share, self._last[1] - self._peak[1])

    def travel(self, robot: Robot, position: Point, goal: Point | None, stood: float) -> None:
        """Note where the robot is and is bound for, and the seconds it has just stood at a stop."""
        if robot.battery is None:
            return
        length = math.dist(self._stride_start or position, position)
        self._planned += robot.spends(0, stood) / robot.battery
        self._stride = robot.spends(length, 0) / robot.battery
        # A stride ends with the leg, so that it cuts no corner.
        if self._stride_start is None or length >= _STRIDE or goal != self._goal:
            self._planned, self._stride = self._planned + self._stride, 0.0
            self._stride_start, self._goal = position, goal

    def interrupt(self) -> None:
        """Measure afresh from here on, since the robot may be carried or charged meanwhile."""
        self._planned, self._stride = self._planned + self._stride, 0.0
        self._stride_start = self._peak = None

    def begin_trip(self) -> None:
        """Forget the thirst, so that one gust or one bad reading does not ground the robot."""
        self.interrupt()
        self.thirst = self.least_thirst = 1.0

    def _judge(self, used: float, planned: float) -> None:
        if planned >= _ENOUGH_TO_JUDGE or (used >= 2 * _ENOUGH_TO_JUDGE and planned > GAUGE_STEP):
            self.least_thirst = max((used - GAUGE_STEP) / planned, 1.0)
            self.thirst = self.last_thirst = used / planned if self.least_thirst > 1 else 1.0
