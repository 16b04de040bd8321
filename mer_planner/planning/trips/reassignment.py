"""Replanning for a fleet that may be under way: each robot keeps the sensors that it has."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from mer_planner.model import InputError, Route, Scenario, Stop, Tour, check_route
from mer_planner.model.bounds import Indices
from mer_planner.model.check import is_late
from mer_planner.model.route import seconds_of, with_corners
from mer_planner.model.scenario import share_of, time_comes_first

_AT_ONCE = 1e-9  # seconds; a deadline must be positive


def reassign(
    scenario: Scenario,
    previous: Route,
    update: Callable[[int, Indices, float | None], list[Tour] | None],
    plan_share: Callable[[float, Scenario], Route],
) -> list[Tour] | None:
    """Give each new sensor to the robot that comes nearest, and replan whoever has a change.

    `update` is that of a `TripUpdater`. Where it fails, `plan_share` plans for one robot, in that
    share of the time that is left. Returns None if a robot cannot serve its share.
    """
    stops = [(stop, tour.robot) for tour in previous.tours for stop in tour.stops]
    known = {name: robot for stop, robot in stops for name in stop.sensors}
    nearest = KDTree([stop.position for stop, _ in stops]).query(scenario.positions)[1]
    robot_of = [
        known.get(s.id, stops[at][1]) for s, at in zip(scenario.sensors, nearest, strict=True)
    ]
    tours: list[Tour] = []
    for index, robot in enumerate(scenario.fleet):
        own: list[Tour] | None
        sensors = np.flatnonzero(np.equal(robot_of, index))
        if not len(sensors):
            ends = robot.endpoints or ()
            way = with_corners(scenario.site, robot, list(map(Stop, ends)))
            own = [Tour.through(way)] if len(set(ends)) > 1 else []
        else:
            own = [replace(tour, robot=0) for tour in previous.trips.get(index, ())]
            share = share_of(scenario, [scenario.sensors[i] for i in sensors.tolist()], robot)
            if not own or check_route(share, Route.of(share, previous.method, own)):
                seconds = _seconds_for(scenario, previous, index)
                planner = partial(plan_share, 1 / (len(scenario.fleet) - index))
                own = update(index, sensors, seconds) or _planned_anew(share, seconds, planner)
        if own is None:
            return None
        tours += [replace(tour, robot=index) for tour in own]
    return tours


def _seconds_for(scenario: Scenario, previous: Route, robot: int) -> float | None:
    """Where time comes first, a robot aims to be back with the others, or soon after."""
    if not time_comes_first(scenario):
        return scenario.deadline
    others = [seconds_of(tours) for other, tours in previous.trips.items() if other != robot]
    return max([_AT_ONCE, *others])


def _planned_anew(
    share: Scenario, seconds: float | None, planner: Callable[[Scenario], Route]
) -> list[Tour] | None:
    try:
        route = planner(replace(share, deadline=seconds))  # the soonest route, if none is in time
    except InputError:
        return None
    return None if is_late(share, route) else list(route.tours)
