"""The follower's state machine."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from mer_planner.mission.driving import Driver, Pose, distance
from mer_planner.mission.itinerary import Itinerary
from mer_planner.mission.visit import Collector, Outcome, Visit
from mer_planner.model import InputError, Stop

# Metres, for a route that has no margin to go by.
FALLBACK_TOLERANCE = 0.05
# A pose lags behind the robot, so one slow reading does not show that it has stopped.
_SETTLING_TIME = 0.2


class State(Enum):
    """Where a mission stands."""

    IDLE = auto()
    READY = auto()
    DRIVING = auto()
    COLLECTING = auto()
    PAUSED = auto()
    SUCCEEDED = auto()
    PARTIAL = auto()
    CANCELED = auto()


@dataclass(frozen=True)
class MissionSettings:
    """How a mission behaves, in metres and seconds.

    Attributes:
        autostart: Whether a new route starts by itself.
        tolerance: How far from a stop the robot may stand. Zero takes the route's margin.
        still_speed: The speed below which it stands still.
        collect_timeout: How much longer than the stop's dwell a radio may take to answer.
        collect_attempts: How often a sensor is tried before it is missed.
    """

    autostart: bool = False
    tolerance: float = 0.0
    still_speed: float = 0.05
    collect_timeout: float = 10.0
    collect_attempts: int = 3


class Mission:
    """Drives from stop to stop and collects at each. A refused command raises InputError.

    Progress is a stop index, never a position, so a route may cross itself or end at its start.
    """

    def __init__(self, driver: Driver, collector: Collector, settings: MissionSettings) -> None:
        self.state = State.IDLE
        self.itinerary: Itinerary | None = None
        self.stop_index = 0
        self.outcomes: dict[str, Outcome] = {}
        self.hold_reason = ""
        self._driver = driver
        self._collector = collector
        self._settings = settings
        self._visit: Visit | None = None
        self._last_update: float | None = None
        self._still_for = 0.0

    @property
    def running(self) -> bool:
        """Whether it is in command of the robot."""
        return self.state in (State.DRIVING, State.COLLECTING)

    @property
    def under_way(self) -> bool:
        """Whether it has started and not yet ended."""
        return self.running or self.state is State.PAUSED

    @property
    def tolerance(self) -> float:
        """How far from a stop the robot may stand."""
        margin = self.itinerary.margin if self.itinerary else 0.0
        return self._settings.tolerance or margin or FALLBACK_TOLERANCE

    def load(self, itinerary: Itinerary) -> None:
        """Take a route. A mission under way goes on with it; the same route changes nothing."""
        if itinerary == self.itinerary:
            return
        heights = [stop.position[2] for stop in itinerary.stops if stop.sensors] or [0.0]
        if not self._driver.can_climb and max(heights) - min(heights) > 1e-3:
            raise InputError(
                f"the stops lie between z = {min(heights):g} and {max(heights):g}, but a rover"
                " cannot climb: plan with one robot.altitude, or set vehicle to drone"
            )
        self.itinerary = itinerary
        if self.under_way:
            self._carry_over(itinerary)
            return
        # Whoever cancelled wants the robot to stay, whatever the planner says next.
        if self.state is not State.CANCELED:
            self.state = State.READY
        self.stop_index, self.outcomes = 0, {}
        if self._settings.autostart and self.state is State.READY:
            self.start()

    def start(self) -> None:
        """Begin the route from its first stop."""
        if self.itinerary is None:
            raise InputError("there is no route to start")
        if self.under_way:
            raise InputError("a mission is under way: resume or cancel it")
        self.stop_index, self.outcomes, self._visit = 0, {}, None
        self._switch(State.DRIVING)

    def pause(self) -> None:
        """Stop the robot and freeze the timers."""
        if not self.under_way:
            raise InputError("there is no mission to pause")
        self._switch(State.PAUSED)

    def resume(self) -> None:
        """Go on after a pause, by driving, since the robot may have been moved meanwhile."""
        if self.state is not State.PAUSED:
            raise InputError("there is no paused mission to resume")
        self._switch(State.DRIVING)

    def cancel(self) -> None:
        """Stop the robot and end the mission."""
        if not self.under_way:
            raise InputError("there is no mission to cancel")
        self._switch(State.CANCELED)

    def hold(self, reason: str) -> None:
        """Stand still until the next good pose."""
        if self.running:
            self._driver.halt()
            self.hold_reason, self._last_update = reason, None

    def update(self, now: float, pose: Pose) -> None:
        """Act on a new pose, at `now` seconds."""
        if not self.running or self.itinerary is None:
            return
        if doubt := _doubt(pose, self.itinerary.frame):
            self.hold(doubt)
            return
        elapsed = 0.0 if self._last_update is None else max(0.0, now - self._last_update)
        self.hold_reason, self._last_update = "", now
        stop = self.itinerary.stops[self.stop_index]
        if self.state is State.DRIVING:
            if self._driver.drive(pose, stop.position, self.tolerance, elapsed):
                self._switch(State.COLLECTING)
        elif self._collect(stop, pose, elapsed):
            self._go_on_from(self.stop_index + 1, self.itinerary)

    def _collect(self, stop: Stop, pose: Pose, elapsed: float) -> bool:
        """Spend `elapsed` seconds at a stop. True once everything there is done."""
        # While a request is open, the radio is the judge of whether the robot stands well.
        if self._visit is None or not self._visit.asking:
            self._still_for += elapsed
            if pose.speed > self._settings.still_speed:
                self._still_for = 0.0
            if self._still_for < _SETTLING_TIME:
                return False
            if distance(pose, stop.position, can_climb=self._driver.can_climb) > self.tolerance:
                self._switch(State.DRIVING)
                return False
        if self._visit is None:
            timeout, attempts = self._settings.collect_timeout, self._settings.collect_attempts
            self._visit = Visit(self._pending(stop), stop.dwell, self._collector, timeout, attempts)
            elapsed = 0.0
        for outcome in self._visit.update(elapsed, pose.position):
            self.outcomes[outcome.sensor_id] = outcome
        return self._visit.done

    def _pending(self, stop: Stop) -> list[str]:
        return [name for name in stop.sensors if name not in self.outcomes]

    def _go_on_from(self, index: int, itinerary: Itinerary) -> None:
        """Head for the first stop from `index` whose sensors are not all done, or finish."""
        stops = itinerary.stops
        while index < len(stops) and stops[index].sensors and not self._pending(stops[index]):
            index += 1
        if index < len(stops):
            self._switch(State.PAUSED if self.state is State.PAUSED else State.DRIVING)
        elif all(outcome.collected for outcome in self.outcomes.values()):
            self._switch(State.SUCCEEDED)
        else:
            self._switch(State.PARTIAL)
        self.stop_index, self._visit = index, None

    def _carry_over(self, itinerary: Itinerary) -> None:
        """Keep what is collected, and do not go back to the base to begin the new route."""
        wanted = set(itinerary.sensors)
        self.outcomes = {
            name: outcome
            for name, outcome in self.outcomes.items()
            if outcome.collected and name in wanted
        }
        first = next((index for index, stop in enumerate(itinerary.stops) if stop.sensors), 0)
        self._go_on_from(first, itinerary)

    def _switch(self, state: State) -> None:
        """Enter a state with the robot stopped and the radio quiet."""
        self._driver.halt()
        if self._visit is not None:
            self._visit.interrupt()
        self.state, self.hold_reason = state, ""
        self._last_update, self._still_for = None, 0.0


def _doubt(pose: Pose, frame: str) -> str:
    if pose.frame != frame:
        return f"the pose is in frame {pose.frame!r}, but the route is in {frame!r}"
    if not all(map(math.isfinite, (*pose.position, pose.yaw, pose.speed))):
        return "the pose is not finite, or has no valid orientation"
    return ""
