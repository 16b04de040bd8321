"""Which robot can serve which sensor at all."""

import math

import numpy as np
from numpy.typing import NDArray

from mer_planner.model import InputError, Scenario
from mer_planner.planning.halts import Halts
from mer_planner.planning.limits import Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.sensor_regions import UnreachableError
from mer_planner.planning.trips.fitting import TripPlacer
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Trip
from mer_planner.planning.ways import NO_WAY

Reachable = NDArray[np.bool_]

_SURELY_FITS = 0.7  # of a budget, by an estimate of the ways


def reachability(scenario: Scenario, problem: Problem, fleet: Fleet) -> Reachable:
    """Mark, for each sensor's column, robots that can serve it on a trip of its own.

    Raises:
        UnreachableError: No robot can.
        InputError: A robot cannot even get from its start to its end.
    """
    kinds = [
        Trip(robot, np.arange(0), is_initial)
        for robot in range(len(fleet.robots))
        for is_initial in ([False, True] if fleet.has_initial_trip(robot) else [False])
    ]
    reachable = np.zeros((len(fleet.robots), len(problem)), dtype=np.bool_)
    points, spare = problem.positions + problem.nearest, np.full(len(problem), -math.inf)
    is_exact = problem.ways.are_straight and not any(robot.takes_off for robot in fleet.robots)
    sure = 1.0 if is_exact else _SURELY_FITS
    for kind in kinds:
        robot, (start, end) = fleet.robots[kind.robot], fleet.ends(kind)
        if fleet.usage(kind, *(effort := fleet.effort(problem, kind, points))) > 1 + ROUNDING:
            fleet.tour(problem, kind, points)  # refuses if there is no way at all
            shortfall = fleet.shortfall(kind, *effort)
            raise InputError(
                f"{robot.title} cannot get from its start to its end: that {shortfall}"
            )
        out = problem.ways.lengths(points, start)
        back = out if (start == end).all() else problem.ways.lengths(points, end)
        halts, (up, down) = Halts.of(robot), fleet.lifts(kind)
        length, idle = fleet.lifting(kind)
        idle += fleet.dwells + halts.stop_time + halts.lost(out + up) + halts.lost(back + down)
        left = sure - fleet.usage(kind, length + out + back, idle)
        left[out >= NO_WAY] = -math.inf
        reachable[kind.robot] |= left >= 0
        spare = np.maximum(spare, left)
    reasons = {}
    for sensor in np.flatnonzero(spare < 0).tolist():  # may yet be served from its set's edge
        trips = [kind._replace(order=np.array([sensor])) for kind in kinds]
        efforts = (fleet.effort(problem, trip, problem.nearest) for trip in trips)
        able = [t.robot for t, e in zip(trips, efforts, strict=True) if fleet.usage(t, *e) <= 1]
        try:
            reachable[able or _robot_that_fits(problem, fleet, trips), sensor] = True
        except InputError as error:
            reasons[scenario.sensors[sensor].id] = f"it is beyond any single trip: {error}"
    if reasons:
        raise UnreachableError(reasons)
    return reachable


def _robot_that_fits(problem: Problem, fleet: Fleet, trips: list[Trip]) -> int:
    """Return the robot of a trip that fits. All of them are to the same sensor."""
    shortfalls = []
    for trip in trips:
        placer = TripPlacer(problem, fleet, trip, Stage(), problem.shared(problem.nearest))
        effort = placer.effort(placer.least())
        if (usage := fleet.usage(trip, *effort)) <= 1 + ROUNDING:
            return trip.robot
        shortfalls.append((usage, fleet.shortfall(trip, *effort), fleet.robots[trip.robot].title))
    fleet.tour(problem, trips[0], problem.nearest)  # refuses if there is no way at all
    _, shortfall, title = min(shortfalls)
    raise InputError(f"that {shortfall}" + f"; {title} comes nearest" * (len(fleet.robots) > 1))
