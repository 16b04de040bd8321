"""Which robot can serve which sensor at all."""

import math

import numpy as np
from numpy.typing import NDArray

from mer_planner.model import InputError, Scenario
from mer_planner.planning.halts import Halts
from mer_planner.planning.limits import Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.trips.fitting import TripPlacer
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Trip

Reachable = NDArray[np.bool_]


def reachability(scenario: Scenario, problem: Problem, fleet: Fleet) -> Reachable:
    """Mark, for each sensor's column, robots that can serve it on a trip of its own.

    Raises:
        InputError: No robot can, or one cannot even get from its start to its end.
    """
    kinds = [
        Trip(robot, np.arange(0), is_initial)
        for robot in range(len(fleet.robots))
        for is_initial in ([False, True] if fleet.has_initial_trip(robot) else [False])
    ]
    reachable = np.zeros((len(fleet.robots), len(problem)), dtype=np.bool_)
    points, spare = problem.positions + problem.nearest, np.full(len(problem), -math.inf)
    for kind in kinds:
        robot, (start, end) = fleet.robots[kind.robot], fleet.ends(kind)
        needed, budget = robot.spends(*fleet.effort(problem, kind, points)), fleet.budget(kind)
        if needed > budget * (1 + ROUNDING):
            raise InputError(
                f"{robot.title} cannot get from its start to its end: {_shortfall(needed, budget)}"
            )
        out, back = np.linalg.norm(points - start, axis=1), np.linalg.norm(points - end, axis=1)
        halts = Halts.of(robot)
        idle = fleet.dwells + halts.stop_time + halts.lost(out) + halts.lost(back)
        left = budget - robot.spends(out + back, idle)
        reachable[kind.robot] |= left >= 0
        spare = np.maximum(spare, left)
    # The others may yet be served from the edge of their sets. The farthest is named first.
    for sensor in np.argsort(spare)[: (spare < 0).sum()].tolist():
        trips = [kind._replace(order=np.array([sensor])) for kind in kinds]
        reachable[_robot_that_fits(scenario, problem, fleet, trips), sensor] = True
    return reachable


def _robot_that_fits(scenario: Scenario, problem: Problem, fleet: Fleet, trips: list[Trip]) -> int:
    """Return the robot of a trip that fits. All of them are to the same sensor."""
    shortfalls = []
    for trip in trips:
        placer = TripPlacer(problem, fleet, trip, Stage(), problem.shared(problem.nearest))
        needed, robot = placer.joules(placer.least()), fleet.robots[trip.robot]
        if needed <= fleet.budget(trip) * (1 + ROUNDING):
            return trip.robot
        shortfalls.append((needed - fleet.budget(trip), needed, fleet.budget(trip), robot.title))
    _, needed, budget, title = min(shortfalls)
    nearest = f"; {title} comes nearest" if len(fleet.robots) > 1 else ""
    raise InputError(
        f"sensor {scenario.sensors[trips[0].order[0]].id!r} is beyond any single trip: "
        f"{_shortfall(needed, budget)}{nearest}"
    )


def _shortfall(needed: float, budget: float) -> str:
    return (
        f"that takes {needed:g} J, which is {needed - budget:g} J more than the {budget:g} J "
        "that the battery allows"
    )
