"""A first schedule: one tour through all sensors, shared out and cut into trips."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.problem import Problem
from mer_planner.planning.solution import Solution
from mer_planner.planning.trips.fitting import shortest
from mer_planner.planning.trips.fleet import Amounts, Fleet, Trip
from mer_planner.planning.trips.reachability import Reachable


def splits(
    problem: Problem, fleet: Fleet, tour: Solution, reachable: Reachable, count: int
) -> Iterator[list[Trip]]:
    """Cut the tour into trips, beginning at `count` places round it, forwards and backwards."""
    placements = [tour.offsets]
    if not fleet.minimises_time:  # stops placed for the least driving may make do with fewer trips
        placements.append(np.empty_like(tour.offsets))
        placements[1][tour.order] = shortest(problem.part(tour.order, problem.ends))
    for offsets, turn in product(placements, range(count)):
        order = np.roll(tour.order, turn * len(problem) // count)[:: -1 if turn % 2 else 1]
        yield from _splits(fleet, order, problem.positions + offsets, reachable)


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
    for share in shares:
        robots = np.where(reachable[share, order], share, reachable.argmax(axis=0)[order])
        yield [
            trip
            for robot in range(len(fleet.robots))
            for trip in _cut(fleet, robot, order[robots == robot], points)
        ]


def _by_speed(fleet: Fleet, points: Floats, dwells: Amounts, bases: Floats) -> Indices:
    """Give each robot a segment of the tour near its base, the longer the faster it is."""
    speeds = np.array([robot.speed for robot in fleet.robots])
    average = replace(fleet.robots[0], speed=speeds.mean())
    work = np.cumsum(average.takes(_legs(points), dwells) + 1e-9)
    work /= work[-1]
    middles = points[np.searchsorted(work, (np.arange(len(speeds)) + 0.5) / len(speeds))]
    in_turn = linear_sum_assignment(np.linalg.norm(middles[:, None] - bases, axis=2))[1]
    limits = np.cumsum(speeds[in_turn])[:-1] / speeds.sum()
    return np.asarray(in_turn[np.searchsorted(limits, work)])


def _cut(fleet: Fleet, index: int, order: Indices, all_points: Floats) -> Iterator[Trip]:
    """Let each trip go on for as long as it can still get home."""
    robot, points, dwells = fleet.robots[index], all_points[order], fleet.dwells[order]
    trip = Trip(index, order, fleet.has_initial_trip(index))
    if not len(order):
        yield from [trip] * trip.is_initial
        return
    spent = np.cumsum(robot.spends(_legs(points), dwells))
    home = np.linalg.norm(points - fleet.ends(trip)[1], axis=1)
    spent_by_home = np.maximum.accumulate(spent + robot.spends(home, 0))
    first = 0
    while first < len(order):
        outward = float(np.linalg.norm(points[first] - fleet.ends(trip)[0]))
        affordable = fleet.budget(trip) - robot.spends(outward, dwells[first]) + spent[first]
        last = int(np.searchsorted(spent_by_home, affordable, side="right"))
        # A sensor that is too far even by itself is served from the edge of its set later.
        last = max(last, first if trip.is_initial else first + 1)
        yield trip._replace(order=order[first:last])
        first, trip = last, Trip(index, order)


def _legs(points: Floats) -> Amounts:
    """Return the metres to each point from the one before."""
    return np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1)
