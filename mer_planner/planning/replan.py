"""Carry a previous route over to a scenario that has changed a little."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mer_planner.model import Route, Scenario
from mer_planner.model.bounds import Floats
from mer_planner.model.route import stop_positions
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.model.values import Point
from mer_planner.planning.halts import SAME_STOP, Halts, stop_starts
from mer_planner.planning.limits import Limits, Stage
from mer_planner.planning.placement.sampling import place_by_sampling
from mer_planner.planning.problem import Problem
from mer_planner.planning.refined import MANY_SENSORS, improved, reordered
from mer_planner.planning.solution import SLACK, Solution

_MOST_CHANGED = 0.25  # share of the sensors; beyond it a fresh plan is better
_MOVED, _BENT = 0.2, 1e-4  # of the offset scale
_REROUTED = 0.1  # of the mean way between stops; the walls of a SLAM map flicker by less
_SAME, _SAME_ON_SITE = 1e-7, 0.01  # relative differences in energy
_AROUND_A_CHANGE = 12  # sensors
_ITERATIONS = 15  # for each of those
_TRIAL_ROUNDS = 2  # of step 2 on a site


def updated(
    scenario: Scenario, problem: Problem, previous: Route, seed: int, stage: Stage
) -> Solution | None:
    """Patch the changes into the one tour of `previous`, and search near them.

    Returns None if too much has changed.
    """
    if (carried := _carry_over(scenario, problem, previous)) is None:
        return None
    solution, changes = carried
    if len(problem) <= MANY_SENSORS:  # a door that has opened shows on none of the old ways
        other = reordered(problem, solution, seed, stage)
        if other.energy(problem) < (1 - _SAME_ON_SITE) * solution.energy(problem):
            changes += [*(scenario.positions + other.offsets)[other.rejoined(solution)]]
            solution = other
    if not changes:
        return solution
    points, near = scenario.positions + solution.offsets, min(_AROUND_A_CHANGE, len(problem))
    focus = np.unique(KDTree(points).query(changes, near)[1])
    most = min(stage.limits.iterations, _ITERATIONS * len(focus))
    stage = replace(stage, limits=Limits(stage.limits.seconds, most))
    return improved(problem, solution, seed, stage, focus)


def kept_stops(
    scenario: Scenario, problem: Problem, previous: Route
) -> tuple[Floats, NDArray[np.bool_]]:
    """Return each sensor's offset to its old stop, and whether that serves it just as it did."""
    visits = stop_positions(previous.tours)
    points = np.array([visits.get(sensor.id, sensor.point) for sensor in scenario.sensors])
    offsets = points - scenario.positions
    distances = np.linalg.norm(offsets, axis=1).tolist()
    spent = [s.radio.energy(gap) for s, gap in zip(scenario.sensors, distances, strict=True)]
    kept = np.array(
        [
            sensor.id in visits and math.isclose(now, previous.sensor_energy.get(sensor.id, now))
            for sensor, now in zip(scenario.sensors, spent, strict=True)
        ]
    )
    slack = SLACK if problem.shares_stops else TOLERANCE  # a shared stop may stay just as it is
    kept &= problem.regions.excess(offsets) <= slack
    return offsets, kept & problem.ways.allows(points - problem.centre)


def _carry_over(
    scenario: Scenario, problem: Problem, previous: Route
) -> tuple[Solution, list[Floats | Point]] | None:
    """Return the old route with the changes patched in, and where those are."""
    offsets, kept = kept_stops(scenario, problem, previous)
    if (~kept).sum() > _MOST_CHANGED * len(problem):
        return None
    visits = stop_positions(previous.tours)
    place_of = {name: place for place, name in enumerate(visits)}
    last_of = {name: place_of[stop.sensors[-1]] for stop in previous.stops for name in stop.sensors}
    places = np.array([place_of.get(sensor.id, -1) for sensor in scenario.sensors], dtype=float)
    offsets[~kept] = problem.nearest[~kept]
    points = scenario.positions + offsets
    # A new or changed sensor goes after the nearest stop; the search then finds its real place.
    lasts = np.array([last_of.get(sensor.id, -1) for sensor in scenario.sensors])
    places[~kept] = lasts[kept][KDTree(points[kept]).query(points[~kept])[1]] + 0.5
    kept_ids = {scenario.sensors[index].id for index in np.flatnonzero(kept).tolist()}
    changes: list[Floats | Point] = [*points[~kept], *_rerouted(problem, previous)]
    changes += [point for name, point in visits.items() if name not in kept_ids]
    if (ends := scenario.robot.endpoints) and ends[0] != previous.stops[0].position:
        changes += [ends[0], previous.stops[0].position]
    order = np.argsort(places, kind="stable")
    old = Solution(order, offsets)
    placed = _placed(problem, old)
    on_site = not problem.ways.are_straight
    same = _SAME_ON_SITE if on_site else _SAME
    gains_nothing = old.energy(problem) <= placed.energy(problem) * (1 + same)
    if gains_nothing and not changes and problem.regions.excess(offsets).max() <= SLACK:
        return old, []  # step 2 would only slide the stops that cost nothing to move
    # On a site, step 2 is not exact and always moves some stops. For a robot in a hurry it moves
    # them all, and on a long tour those are too many to search near.
    if on_site and (gains_nothing or (changes and len(problem) > MANY_SENSORS)):
        return placed, changes
    # A set that has grown still holds its old stop. It shows when the stop is placed anew.
    has_moved = np.linalg.norm(placed.offsets - offsets, axis=1) > _MOVED * problem.offset_scales
    changes += [*points[has_moved & ((problem.coefficients > 0) | _bends(problem, placed))]]
    return placed, changes


def _rerouted(problem: Problem, previous: Route) -> Floats:
    """Return the stops at both ends of each way that an obstacle has made longer or shorter."""
    stops, roadmap = previous.stops, problem.ways.roadmap
    if len(stops) < 2:
        return np.empty((0, 3))
    points = np.array([stop.position for stop in stops])
    halts = np.flatnonzero([True, *(not stop.is_corner for stop in stops[1:-1]), True])
    along = np.r_[0, np.linalg.norm(np.diff(points[:, :2], axis=0), axis=1).cumsum()]
    points, before = points[halts], np.diff(along[halts])
    if roadmap is None:
        now = np.linalg.norm(np.diff(points[:, :2], axis=0), axis=1)
    else:
        free = roadmap.settled(points)[:, None]
        now = roadmap.lengths(free[:-1], free[1:]).ravel()
    legs = np.flatnonzero(np.abs(now - before) > _REROUTED * before.mean() + TOLERANCE)
    return np.asarray(points[np.r_[legs, legs + 1]])


def _placed(problem: Problem, old: Solution) -> Solution:
    """Take step 2. On a site, a few rounds of it show which stops need the rest."""
    if problem.ways.are_straight:
        return old.placed_anew(problem)
    offsets = place_by_sampling(problem, old.order, old.offsets, rounds=_TRIAL_ROUNDS)
    has_moved = np.linalg.norm(offsets - old.offsets, axis=1) > SAME_STOP
    return Solution(old.order, offsets).placed_anew(problem, np.flatnonzero(has_moved))


def _bends(problem: Problem, solution: Solution) -> NDArray[np.bool_]:
    """Mark the sensors at whose stop the route turns. Any other stop may slide for nothing."""
    points = (problem.positions + solution.offsets)[solution.order]
    starts = stop_starts(points)
    start, end = problem.ends if len(problem.ends) else points[[-1, 0]]
    line, lengths = np.vstack([start, points[starts], end]), problem.ways.lengths
    legs = lengths(line[:-1], line[1:])
    detours = legs[:-1] + legs[1:] - lengths(line[:-2], line[2:])
    detours = np.repeat(detours, np.diff(starts, append=len(points)))
    return np.asarray(detours[np.argsort(solution.order)] > _BENT * problem.offset_scales)


def is_same_trip(scenario: Scenario, previous: Route) -> bool:
    """Whether the frame, the costs and the destination are the same. The start may have moved."""
    if len(previous.tours) != 1 or not previous.stops or previous.frame != scenario.frame:
        return False
    if previous.sensor_weight != scenario.sensor_weight:
        return False
    robot, stops = scenario.robot, previous.stops
    halts = [Halts.of(each) for each in (robot, *previous.robots)]
    if any(each.energy for each in halts) and len(set(halts)) > 1:
        return False
    end = robot.endpoints[1] if robot.endpoints else stops[0].position
    return math.dist(end, stops[-1].position) <= TOLERANCE and math.isclose(
        previous.energy.motion, robot.spends(previous.length, 0), rel_tol=1e-6
    )
