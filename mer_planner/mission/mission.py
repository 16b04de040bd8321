"""The follower's state machine."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

from mer_planner.mission.alternatives import Alternatives
from mer_planner.mission.driving import Driver, Pose
from mer_planner.mission.itinerary import Itinerary
from mer_planner.mission.progress import Outcome, Progress, State
from mer_planner.mission.settings import MissionSettings
from mer_planner.mission.visit import Collector, Visit
from mer_planner.model import InputError, Sensor
from mer_planner.model.values import Point

# Metres, for a route that has no margin to go by.
FALLBACK_TOLERANCE = 0.05


class Replanner(Protocol):
    """Whatever plans the rest of a mission. It works on one request at a time."""

    @property
    def busy(self) -> bool:
        """Whether the last request may still be answered."""

    @property
    def answer(self) -> Itinerary | None:
        """The outcome of the last request, unless it failed."""

    def request(self, sensors: Sequence[str], start: Point, end: Point) -> None:
        """Begin to plan for these sensors."""


class Mission:
    """Drives from stop to stop and collects at each. A refused command raises InputError.

    Attributes:
        progress: How far it has come, or None while there is no route.
        hold_reason: Why the robot stands still in mid-mission, or why the mission failed.
    """

    def __init__(
        self,
        driver: Driver,
        collector: Collector,
        settings: MissionSettings,
        sensors: Callable[[str], Sensor | None] = lambda _: None,
        replanner: Replanner | None = None,
    ) -> None:
        """`sensors` looks up a sensor by id, so that other points of its set can be tried."""
        self.progress: Progress | None = None
        self.hold_reason = ""
        self._driver = driver
        self._collector = collector
        self._settings = settings
        self._sensors = sensors
        self._replanner = replanner
        self._replanning = self._recovered = False
        self._visit: Visit | None = None
        self._last_update: float | None = None
        self._position: Point = (0.0, 0.0, 0.0)

    @property
    def state(self) -> State:
        """Where it stands."""
        return self.progress.state if self.progress else State.IDLE

    @property
    def running(self) -> bool:
        """Whether it is in command of the robot."""
        return self.state.running

    @property
    def under_way(self) -> bool:
        """Whether it has started and not yet ended."""
        return self.state.under_way

    @property
    def outcomes(self) -> dict[str, Outcome]:
        """How it has gone so far, by sensor."""
        return self.progress.outcomes if self.progress else {}

    @property
    def tolerance(self) -> float:
        """How far from a stop the robot may stand."""
        margin = self.progress.route.margin if self.progress else 0.0
        wanted = self._settings.tolerance or margin or FALLBACK_TOLERANCE
        return max(wanted, self._driver.least_tolerance)

    def load(self, route: Itinerary) -> None:
        """Take a route. A mission under way goes on with it; the same route changes nothing."""
        if self.progress and route == self.progress.route:
            return
        self._check_heights(route)
        if self.progress and self.under_way:
            self.progress.route, self.progress.outdated = route, True
            self._replanning = self._recovered = False
        # Whoever cancelled wants the robot to stay, whatever the planner says next.
        elif self.state in (State.CANCELED, State.FAILED):
            self._known().route = route
        else:
            self.progress = Progress(route, route)
            if self._settings.autostart:
                self.start()

    def recover(self, progress: Progress) -> None:
        """Take up an interrupted mission. Only with `autostart` does it drive on by itself."""
        self._check_heights(progress.route)
        self.progress, self._recovered = progress, True
        if not (self._settings.autostart and self.running):
            self.pause("recovered from the journal: resume or cancel")

    def start(self, stop_index: int = 0, route: Itinerary | None = None) -> None:
        """Begin a route at one of its stops. A mission that was just recovered goes on instead."""
        route = route or self._known().route
        if self.under_way:
            if not (self._recovered and stop_index == 0 and route == self._known().route):
                raise InputError("a mission is under way: resume or cancel it")
            self._recovered = False
            self._switch(State.DRIVING)
            return
        self._check_heights(route)
        if not 0 <= stop_index < len(route.stops):
            raise InputError(f"start_index is {stop_index}, not from 0 to {len(route.stops) - 1}")
        reason = f"skipped: the mission began at stop {stop_index}"
        skipped = {
            name: Outcome(name, False, reason, self._position)
            for stop in route.stops[:stop_index]
            for name in stop.sensors
        }
        self.progress = Progress(route, route, stop_index=stop_index, outcomes=skipped)
        self._recovered = False
        self._switch(State.DRIVING)

    def pause(self, reason: str = "") -> None:
        """Stop the robot and freeze the timers."""
        if not self.under_way:
            raise InputError("there is no mission to pause")
        self._switch(State.PAUSED, reason)

    def resume(self) -> None:
        """Go on after a pause, by driving, since the robot may have been moved meanwhile."""
        if self.state is not State.PAUSED:
            raise InputError("there is no paused mission to resume")
        self._switch(State.DRIVING)

    def cancel(self) -> None:
        """Stop the robot and end the mission."""
        if not self.under_way:
            raise InputError("there is no mission to cancel")
        self._end(State.CANCELED)

    def hold(self, reason: str) -> None:
        """Stand still until the next good pose."""
        if self.running:
            self._driver.halt()
            self.hold_reason, self._last_update = reason, None

    def update(self, now: float, pose: Pose) -> None:
        """Act on a new pose, at `now` seconds."""
        progress = self.progress
        if progress is None or not self.running:
            return
        if doubt := _doubt(pose, progress.route.frame):
            self.hold(doubt)
            return
        self._position, self._recovered = pose.position, False
        # A transfer that is under way is let finish.
        if progress.outdated and not (self._visit and self._visit.asking):
            self._replan(progress)
            if progress.outdated:
                self.hold("replanning the rest of the route")
                return
        elapsed = 0.0 if self._last_update is None else max(0.0, now - self._last_update)
        self.hold_reason, self._last_update = "", now
        if progress.stops_ahead:
            self._serve(progress, pose, elapsed)
        if self.running and not progress.stops_ahead and not progress.outdated:
            self._end(State.PARTIAL if progress.missed else State.SUCCEEDED)

    def _serve(self, progress: Progress, pose: Pose, elapsed: float) -> None:
        if self._visit is None:
            stop = progress.stops_ahead[0]
            stop = replace(stop, sensors=tuple(progress.pending(stop)))
            parts = self._driver, self._collector, self._settings
            self._visit = Visit(stop, *parts, self.tolerance, self._alternatives)
        visit = self._visit
        outcomes = visit.update(pose, elapsed)
        progress.outcomes.update((outcome.sensor_id, outcome) for outcome in outcomes)
        progress.state = State.DRIVING if visit.driving else State.COLLECTING
        missed = next((outcome for outcome in outcomes if not outcome.collected), None)
        if missed and self._settings.stop_on_failure:
            self._end(State.FAILED, f"missed {missed.sensor_id!r}: {missed.reason}")
        elif visit.fault:
            self._end(State.FAILED, f"cannot reach stop {progress.stop_index}: {visit.fault}")
        elif visit.done:
            self._visit = None
            progress.stop_index += 1
            progress.skip_served_stops()

    def _replan(self, progress: Progress) -> None:
        """Get the rest planned from where the robot is. Failing that, take the route's order."""
        route, replanner = progress.route, self._replanner
        collected = progress.outcomes.keys() - progress.missed
        rest = [name for name in route.sensors if name not in collected]
        if not self._replanning:
            self._switch(State.DRIVING)
            self._visit, self._replanning = None, True
            if replanner and rest:
                x, y, z = self._position
                start = (x, y, z if self._driver.can_climb else route.heights[0])
                replanner.request(rest, start, progress.itinerary.stops[-1].position)
        if replanner and rest:
            if replanner.busy:
                return
            answer = replanner.answer
            if answer and answer.frame == route.frame and set(answer.sensors) == set(rest):
                route = answer
        progress.switch_to(route)
        progress.outdated = self._replanning = False

    def _alternatives(self, name: str) -> Alternatives | None:
        # Heights at which the route stops anyway are known to be allowed.
        sensor, route = self._sensors(name), self._known().route
        return Alternatives(sensor, route.heights, self.tolerance) if sensor else None

    def _known(self) -> Progress:
        if self.progress is None:
            raise InputError("there is no route to start")
        return self.progress

    def _check_heights(self, route: Itinerary) -> None:
        low, high = route.heights
        if not self._driver.can_climb and high - low > 1e-3:
            raise InputError(
                f"the stops lie between z = {low:g} and {high:g}, but a rover"
                " cannot climb: plan with one robot.altitude, or set vehicle to drone"
            )

    def _end(self, state: State, reason: str = "") -> None:
        self._switch(state, reason)
        progress, self._visit = self._known(), None
        cause = "the mission " + ("failed" if state is State.FAILED else "was canceled")
        for name in progress.sensors_ahead:
            progress.outcomes[name] = Outcome(name, False, cause, self._position)

    def _switch(self, state: State, reason: str = "") -> None:
        """Enter a state with the robot stopped and the radio quiet."""
        self._driver.halt()
        if self._visit is not None:
            self._visit.interrupt()
        self._known().state, self.hold_reason = state, reason
        self._last_update, self._replanning = None, False


def _doubt(pose: Pose, frame: str) -> str:
    if pose.frame != frame:
        return f"the pose is in frame {pose.frame!r}, but the route is in {frame!r}"
    if not all(map(math.isfinite, (*pose.position, pose.yaw, pose.speed))):
        return "the pose is not finite, or has no valid orientation"
    return ""
