"""How far the battery will take the robot: when to turn home, and what to plan the rest with."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from mer_planner.mission.battery.estimator import READING_STEP, BatteryEstimator
from mer_planner.mission.battery.odometer import Odometer
from mer_planner.mission.progress import Progress
from mer_planner.model import Robot, Stop
from mer_planner.model.route import length_and_idle
from mer_planner.model.values import Point

SILENT = "the battery's readings have stopped"
_LOW = "the battery would not cover the next stop and the way back"
# Trips on a full battery that may fail to reach a sensor. In the first, the drain is not known.
_MOST_TRIES = 2
# Metres. Detours count in such steps, so that not every pose changes the journal.
_DETOUR_STEP = 0.25


class BatteryMonitor:
    """Compares the battery with the route. Its joules are those above the reserve.

    Attributes:
        started_full: Whether this trip began with a charged battery.
    """

    def __init__(self, battery: BatteryEstimator) -> None:
        self.started_full = False
        self._battery = battery
        self._odometer = Odometer()
        self._goal: Point | None = None
        self._counted_detour = 0.0
        self._full_share = 1.0
        self._outcomes = 0
        self._tries: Counter[str] = Counter()

    def start_trip(self, progress: Progress) -> None:
        """Note the start of a trip. Without readings, the battery is taken to be full."""
        battery = self._battery
        battery.begin_trip()
        self._odometer.interrupt()
        self.started_full = battery.share is None or battery.is_charged
        if self.started_full and battery.share is not None:
            self._full_share = battery.share
        if not progress.trips_made:
            self._tries.clear()
        self._outcomes = len(progress.outcomes)

    def interrupt(self) -> None:
        """Measure afresh from here on, since the robot may be carried or charged meanwhile."""
        self._battery.interrupt()
        self._odometer.interrupt()

    def travel(self, progress: Progress, here: Point, goal: Point | None, stood: float) -> None:
        """Note where the robot is and is bound for, and the seconds it has just stood at a stop."""
        robot, odometer = progress.route.robot, self._odometer
        if robot is None or robot.battery is None:
            return
        before, idle = odometer.length, stood
        odometer.advance(here, goal)
        # Speeding up and braking count when a leg begins, so they never look like a higher drain.
        if goal and goal != self._goal:
            self._goal, idle = goal, idle + robot.time_lost(math.dist(here, goal))
        self._battery.spend(robot.spends(odometer.length - before, idle) / robot.battery)
        if (steps := (odometer.detour - self._counted_detour) // _DETOUR_STEP) > 0:
            self._counted_detour += steps * _DETOUR_STEP
            progress.detour += steps * _DETOUR_STEP

    def covers_trip(self, progress: Progress) -> bool:
        """Whether the trip ahead fits the battery, at the drain last measured."""
        trip = progress.itinerary.trips[progress.trip]
        return self._covers(progress, trip, 0.0, self._battery.last_drain_factor)

    def reason_to_turn(
        self, progress: Progress, now: float, here: Point, ahead: Stop, remaining: float
    ) -> str:
        """Say why the robot must not go on to serve `ahead`, or nothing.

        `remaining` is the driver's figure for the way there. The way home is taken to have every
        detour of the way out, which is never more than driving back along the track.
        """
        if progress.route.has_battery and self._battery.is_silent(now):
            return SILENT
        straight = math.dist(here, ahead.position)
        remaining = max(remaining, straight)
        way_back = progress.detour + self._odometer.detour_ahead(here, ahead.position, remaining)
        detours = remaining - straight + way_back
        # The next stop has the benefit of the doubt, which shrinks on the way; home has not.
        start, home = Stop(here), Stop(progress.home)
        can_go_on = self._covers(
            progress, (start, ahead, home), detours, self._battery.least_drain_factor
        )
        can_return = self._covers(
            progress, (start, home), progress.detour, self._battery.drain_factor
        )
        return "" if can_go_on and can_return else _LOW

    def keeps_failing(self, progress: Progress, sensors: Sequence[str]) -> bool:
        """Count a turn short of these sensors, and say whether full batteries keep failing them."""
        if self.started_full and len(progress.outcomes) == self._outcomes:
            self._tries.update(sensors)
        return any(self._tries[name] >= _MOST_TRIES for name in sensors)

    def robot(self, progress: Progress, here: Point) -> Robot | None:
        """Describe the robot as it really is, with a battery of just the joules it may use."""
        robot, share = progress.route.robot, self._battery.share
        if robot is None or robot.battery is None:
            return robot
        left = _left_by_plan(progress, robot, here) if share is None else _usable(robot, share)
        full = max(_usable(robot, self._full_share), math.ulp(1.0))
        is_fresh = self.started_full and progress.stop_index in progress.itinerary.trip_starts
        return replace(
            robot,
            energy_per_meter=robot.energy_per_meter * self._battery.last_drain_factor,
            idle_power=robot.idle_power * self._battery.last_drain_factor,
            battery=full,
            reserve=0.0,
            charge=None if is_fresh else min(max(left, 0.0), full),
        )

    def _covers(
        self, progress: Progress, stops: Sequence[Stop], detours: float, drain_factor: float
    ) -> bool:
        robot, share = progress.route.robot, self._battery.share
        if robot is None or robot.battery is None or share is None:
            return True
        # Trips are planned to the last joule, and one step of the reading must not cut them short.
        leeway = min(READING_STEP, robot.reserve / 2) + 1e-6
        length, idle = length_and_idle(robot, stops)
        needed = drain_factor * robot.spends(length + detours, idle)
        return needed <= _usable(robot, share + leeway)


def _usable(robot: Robot, share: float) -> float:
    return (share - robot.reserve) * (robot.battery or 0.0)


def _left_by_plan(progress: Progress, robot: Robot, here: Point) -> float:
    """Work out from the plan what is left. That needs no memory, so it holds after a crash."""
    itinerary = progress.itinerary
    if itinerary.robot and itinerary.has_battery:
        robot = itinerary.robot
    begun = [s for s in progress.stops_ahead[:1] if progress.outcomes.keys() & s.sensors]
    driven = [*progress.stops_behind, *begun, Stop(here)]
    return robot.budget(progress.trip) - robot.spends(*length_and_idle(robot, driven))
