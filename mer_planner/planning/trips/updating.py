"""Replanning that keeps a robot's trips, and changes only those that it must."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mer_planner.model import Route, Scenario, Tour, check_route
from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.route import length_and_idle, seconds_of, stop_positions
from mer_planner.model.scenario import share_of
from mer_planner.planning.limits import Limits, Progress, Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.replan import kept_stops, updated
from mer_planner.planning.trips.fitting import fitted, merged
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Schedule, Trip
from mer_planner.planning.trips.prices import hurried, priced

_MOST_FOR_FITTING = 0.03  # of the route's cost; beyond it, other trips may well be cheaper


class TripUpdater:
    """Updates the trips of a `previous` route, which was for the same robots."""

    def __init__(
        self, scenario: Scenario, problem: Problem, previous: Route, seed: int, stage: Stage
    ) -> None:
        self._scenario, self._previous, self._seed, self._stage = scenario, previous, seed, stage
        self._fleet = Fleet.of(scenario, problem)
        self._problem = priced(problem, self._fleet)
        self._is_kept = kept_stops(scenario, problem, previous)[1]

    def update(self, robot: int, sensors: Indices, seconds: float | None) -> list[Tour] | None:
        """Return a robot's trips for these sensors, or None if they are better planned anew.

        It keeps within the `seconds` if it can. It must only if the scenario has a deadline.
        """
        old = self._previous.trips.get(robot, [])
        if not old or self._previous.sensor_weight != self._scenario.sensor_weight:
            return None
        tours, trip_of = [*old], self._trips_of(sensors, old)
        for number, tour in enumerate(old):
            is_initial = number == 0 and self._fleet.has_initial_trip(robot)
            trip = Trip(robot, sensors[trip_of == number], is_initial)
            if not self._is_unchanged(trip, tour):
                left = (seconds or math.inf) - seconds_of(tours) + seconds_of([tour])
                if (new := self._update_trip(trip, tour, left)) is None:
                    return None
                tours[number] = new
        # If no trip needed a change, then something else has, such as the deadline or a range.
        is_unexplained = tours == old
        is_late = seconds_of(tours) > self._fleet.deadline * (1 + ROUNDING)
        may_save_a_trip = self._charges(robot, tours) < self._charges(robot, old)
        return None if is_unexplained or is_late or may_save_a_trip else tours

    def _trips_of(self, sensors: Indices, tours: list[Tour]) -> Indices:
        """Leave each sensor on its trip. A new or changed one goes to that of the nearest stop."""
        stops = [(stop, number) for number, tour in enumerate(tours) for stop in tour.stops]
        known = {name: number for stop, number in stops for name in stop.sensors}
        points = self._scenario.positions[sensors]
        nearest = KDTree([stop.position for stop, _ in stops]).query(points)[1]
        return np.array(
            [
                known[self._scenario.sensors[sensor].id] if self._is_kept[sensor] else stops[at][1]
                for sensor, at in zip(sensors.tolist(), nearest.tolist(), strict=True)
            ]
        )

    def _alone(self, trip: Trip) -> Scenario:
        """Make a scenario of one trip."""
        robot = self._scenario.fleet[trip.robot]
        if not trip.is_initial:
            robot = replace(robot, start=robot.end or robot.start, charge=None)
        sensors = [self._scenario.sensors[index] for index in trip.order.tolist()]
        return replace(share_of(self._scenario, sensors, robot), deadline=None)

    def _is_unchanged(self, trip: Trip, tour: Tour) -> bool:
        if not len(trip.order):
            return self._fleet.tour(self._problem, trip, self._problem.nearest).stops == tour.stops
        alone = self._alone(trip)
        route = Route.of(alone, self._previous.method, [replace(tour, robot=0)])
        return bool(self._is_kept[trip.order].all()) and not check_route(alone, route)

    def _update_trip(self, trip: Trip, tour: Tour, seconds: float) -> Tour | None:
        """Search near the changes, and then fit the stops to the battery and the seconds."""
        if not len(trip.order):
            return None
        problem, fleet = self._problem, self._fleet
        whole = hurried(problem, fleet)[0] if fleet.minimises_time else problem
        part = whole.part(trip.order, fleet.ends(trip))
        # The energy of one trip is not that of a route, so it is not reported.
        limits = Limits(self._stage.seconds_left, self._stage.limits.iterations)
        stage = Stage(limits, Progress(cancelled=self._stage.progress.cancelled))
        before = replace(self._previous, tours=(tour,))
        if (found := updated(self._alone(trip), part, before, self._seed, stage)) is None:
            return None
        offsets = problem.nearest.copy()
        offsets[trip.order] = found.offsets
        trip = trip._replace(order=trip.order[found.order])
        return self._fit(trip, offsets, tour, seconds, stage)

    def _fit(
        self, trip: Trip, offsets: Floats, old: Tour, seconds: float, stage: Stage
    ) -> Tour | None:
        """Place a trip's stops within the seconds, or as near to them as can be."""
        problem, previous = self._problem, self._previous
        fleet = replace(self._fleet, minimises_time=False, deadline=max(seconds, 0.0))
        placed = searched = Schedule.of(problem, fleet, [trip], offsets)
        if searched.overrun or not self._is_searched_at_own_price(trip):
            placed = fitted(problem, fleet, [trip], stage, problem.shared(offsets))
        fleet = replace(fleet, deadline=max(seconds, placed.duration))
        placed = Schedule.of(problem, fleet, [trip], placed.offsets)
        if placed.overrun:
            return None
        for_fitting = placed.energy - searched.energy
        placed = merged(problem, fleet, placed, stage)
        tour = fleet.tour(problem, placed.trips[0], placed.offsets)
        new = Route.of(self._scenario, previous.method, [tour])
        # What the limits cost the old trip, the search that made it had already accepted.
        extra = min(for_fitting, new.cost - self._old_cost(old))
        is_dear = fleet.robots[trip.robot].is_limited and extra > _MOST_FOR_FITTING * previous.cost
        return None if is_dear else new.tours[0]

    def _is_searched_at_own_price(self, trip: Trip) -> bool:
        """Whether the search's step 2 holds for a trip that fits. On a site a second is slow."""
        problems = self._problem, self._fleet.part(self._problem, trip)
        prices = {(each.energy_per_meter, each.halts.energy) for each in problems}
        return len(prices) == 1 and not self._fleet.minimises_time

    def _old_cost(self, tour: Tour) -> float:
        previous, robot = self._previous, self._scenario.fleet[tour.robot]
        sent = sum(previous.sensor_energy.get(name, 0.0) for name in stop_positions([tour]))
        return robot.spends(*length_and_idle(robot, tour.stops)) + previous.sensor_weight * sent

    def _charges(self, robot: int, tours: list[Tour]) -> int:
        """Count the full batteries that these tours use between them."""
        efforts = (length_and_idle(self._scenario.fleet[robot], tour.stops) for tour in tours)
        usual = Trip(robot, np.arange(0))
        return max(math.ceil(sum(self._fleet.usage(usual, *effort) for effort in efforts)), 1)
