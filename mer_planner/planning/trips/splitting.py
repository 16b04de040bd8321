"""A first schedule: one tour through all sensors, shared out and cut into trips."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.halts import SAME_STOP, Halts
from mer_planner.planning.placement import place_stops
from mer_planner.planning.placement.groups import place_shared_stops
from mer_planner.planning.problem import Problem
from mer_planner.planning.solution import Solution
from mer_planner.planning.trips.fleet import Amounts, Draft, Fleet, Trip
from mer_planner.planning.trips.reachability import Reachable


def splits(
    problem: Problem, fleet: Fleet, tour: Solution, reachable: Reachable, count: int
) -> Iterator[Draft]:
    """Cut the tour into trips, beginning at `count` places round it, forwards and backwards."""
    placements = [tour.offsets]
    if not fleet.minimises_time:  # stops placed for the least driving may make do with fewer trips
        shortest = problem.motion_only()
        if problem.stops_cost:
            placements.append(place_shared_stops(shortest, tour.order, tour.offsets))
        else:
            placements.append(place_stops(shortest, tour.order))
    for offsets, turn in product(placements, range(count)):
        order = np.roll(tour.order, turn * len(problem) // count)[:: -1 if turn % 2 else 1]
        for trips in _splits(fleet, order, problem.positions + offsets, reachable):
            yield trips, offsets


def _splits(
    fleet: Fleet, order: Indices, points: Floats, reachable: Reachable
) -> Iterator[list[Trip]]:
    """Share the tour out, in each of the ways that may suit the objective."""
    bases = np.array([fleet.ends(Trip(robot, order))[1] for robot in range(len(fleet.robots))])
    if fleet.minimises_time:
        shares = [_by_speed(fleet, points[order], fleet.dwells[order], bases)]
    else:
        costs = [
            robot.spends(np.linalg.norm(points[order] - base, axis=1), 0)
            for robot, base in zip(fleet.robots, bases, strict=True)
        ]
        cheapest = np.argmin(costs, axis=0)
        alone = np.full(len(order), np.argmin(np.sum(costs, axis=1)))
        shares = [cheapest] if (cheapest == alone).all() else [cheapest, alone]
    # A sensor may fit a first trip only from a stop near its start, so also try to insist on one.
    insists = [False, True] if any(Halts.of(robot).energy for robot in fleet.robots) else [False]
    for share, insist in product(shares, insists):
        robots = np.where(reachable[share, order], share, reachable.argmax(axis=0)[order])
        yield [
            trip
            for robot in range(len(fleet.robots))
            for trip in _cut(fleet, robot, order[robots == robot], points, insist)
        ]


def _by_speed(fleet: Fleet, points: Floats, dwells: Amounts, bases: Floats) -> Indices:
    """Give each robot a segment of the tour near its base, the longer the faster it is."""
    speeds = np.array([robot.speed for robot in fleet.robots])
    average = replace(fleet.robots[0], speed=speeds.mean())
    legs = _legs(points)
    work = np.cumsum(average.takes(legs, dwells + _halting(Halts.of(average), legs)) + 1e-9)
    work /= work[-1]
    middles = points[np.searchsorted(work, (np.arange(len(speeds)) + 0.5) / len(speeds))]
    in_turn = linear_sum_assignment(np.linalg.norm(middles[:, None] - bases, axis=2))[1]
    limits = np.cumsum(speeds[in_turn])[:-1] / speeds.sum()
    return np.asarray(in_turn[np.searchsorted(limits, work)])


def _cut(
    fleet: Fleet, index: int, order: Indices, all_points: Floats, insist: bool
) -> Iterator[Trip]:
    """Let each trip go on for as long as it can still get home."""
    robot, points, dwells = fleet.robots[index], all_points[order], fleet.dwells[order]
    trip = Trip(index, order, fleet.has_initial_trip(index))
    if not len(order):
        yield from [trip] * trip.is_initial
        return
    halts, legs = Halts.of(robot), _legs(points)
    spent = np.cumsum(robot.spends(legs, dwells + _halting(halts, legs)))
    home = np.linalg.norm(points - fleet.ends(trip)[1], axis=1)
    lost: Amounts = halts.lost(home)
    spent_by_home = np.maximum.accumulate(spent + robot.spends(home, lost))
    first = 0
    while first < len(order):
        outward = float(np.linalg.norm(points[first] - fleet.ends(trip)[0]))
        idle = dwells[first] + robot.stop_time + robot.time_lost(outward)
        affordable = fleet.budget(trip) - robot.spends(outward, idle) + spent[first]
        last = int(np.searchsorted(spent_by_home, affordable, side="right"))
        # A sensor that is too far even by itself is served from the edge of its set later.
        last = max(last, first if trip.is_initial and not insist else first + 1)
        yield trip._replace(order=order[first:last])
        first, trip = last, Trip(index, order)


def _halting(halts: Halts, legs: Floats) -> Amounts:
    """Return the seconds lost on each leg and at the stop that ends it."""
    return halts.lost(legs) + halts.stop_time * (legs > SAME_STOP)


def _legs(points: Floats) -> Amounts:
    """Return the metres to each point from the one before."""
    return np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1)
