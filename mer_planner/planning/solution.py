"""What a solver returns, and how that becomes a tour of stops."""

import math
from dataclasses import dataclass

import numpy as np

from mer_planner.model import Scenario, Stop, Tour
from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.model.values import Point
from mer_planner.planning.jit import kernel
from mer_planner.planning.problem import Problem
from mer_planner.planning.regions import worst_bound
from mer_planner.planning.vectors import distance, load, subtract

# Solvers leave stops that should coincide up to this share of a leash apart.
_SAME_PLACE = 1e-4
_SLACK = TOLERANCE / 20


@dataclass(frozen=True)
class Solution:
    """The order in which to serve the sensors, and each sensor's offset to its stop.

    A method that proves how little any route can take gives that as `lower_bound`.
    """

    order: Indices
    offsets: Floats
    lower_bound: float | None = None

    def energy(self, problem: Problem) -> float:
        """Return its energy, less the fixed energies."""
        return problem.energy(self.order, self.offsets)

    def tour(self, scenario: Scenario, problem: Problem) -> Tour:
        """Lay out the stops, with one stop for the sensors whose points coincide."""
        points, nearby = scenario.positions + self.offsets, _SAME_PLACE * problem.leashes + _SLACK
        if scenario.fixed_altitude is not None:
            points[:, 2] = scenario.fixed_altitude
        table, (low, high) = problem.regions, scenario.altitude_band
        for end in scenario.robot.endpoints or ():
            is_near = np.linalg.norm(points - end, axis=1) <= nearby
            if is_near.any() and low <= end[2] <= high:
                points[is_near & (table.excess(end - scenario.positions) <= _SLACK)] = end

        order = self.order if scenario.robot.endpoints else _after_longest_leg(self.order, points)
        hosts, positions = np.empty_like(order), scenario.positions.copy()
        _share_stops(table.rows, table.first, positions, points, nearby, order, hosts)
        stops = []
        for group in np.split(order, np.flatnonzero(np.diff(hosts[order])) + 1):
            x, y, z = points[hosts[group[0]]].tolist()
            sensors = [scenario.sensors[index] for index in group]
            names = tuple(sensor.id for sensor in sensors)
            stops.append(Stop((x, y, z), names, math.fsum(sensor.dwell for sensor in sensors)))
        return Tour.through(_with_ends(stops, scenario.robot.endpoints))


def _after_longest_leg(order: Indices, points: Floats) -> Indices:
    """Choose where a closed tour begins, so that it does not cut a shared stop in two."""
    legs = np.linalg.norm(points[order] - points[np.roll(order, 1)], axis=1)
    return np.roll(order, -int(np.argmax(legs)))


def _with_ends(stops: list[Stop], endpoints: tuple[Point, Point] | None) -> list[Stop]:
    """Add the first and last point. A stop that is there already stands in for it."""
    start, end = endpoints or (stops[0].position, stops[0].position)
    if math.dist(stops[0].position, start) > TOLERANCE / 2:
        stops = [Stop(start), *stops]
    if math.dist(stops[-1].position, end) > TOLERANCE / 2:
        stops = [*stops, Stop(end)]
    return stops


@kernel
def _share_stops(
    rows: Floats,
    first: Indices,
    positions: Floats,
    points: Floats,
    nearby: Floats,
    order: Indices,
    hosts: Indices,
) -> None:
    """Give each sensor a host: the sensor, next to it in the order, whose point it is served at."""
    host = order[0]
    for sensor in order:
        shared = load(points, host)
        offset = subtract(shared, load(positions, sensor))
        if (
            distance(shared, load(points, sensor)) > nearby[sensor]
            or worst_bound(rows, first[sensor], first[sensor + 1], offset)[1] > _SLACK
        ):
            host = sensor
        hosts[sensor] = host
