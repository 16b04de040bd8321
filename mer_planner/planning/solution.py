"""What a solver returns, and how that becomes a tour of stops."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mer_planner.model import Robot, Scenario, Stop, Tour
from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import kernel
from mer_planner.model.route import with_corners
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.model.values import Point
from mer_planner.planning.halts import stop_starts
from mer_planner.planning.merging import join_close_stops, share_along_route, toward_ends
from mer_planner.planning.placement import place_stops
from mer_planner.planning.placement.groups import place_shared_stops
from mer_planner.planning.placement.sampling import place_by_sampling
from mer_planner.planning.problem import Problem
from mer_planner.planning.regions import worst_bound
from mer_planner.planning.vectors import distance, load, subtract

# Solvers leave stops that should coincide up to this share of the offset scale apart.
_SAME_PLACE = 1e-4
SLACK = TOLERANCE / 20  # how far outside a region a shared stop may be


@dataclass(frozen=True)
class Solution:
    """The order in which to serve the sensors, and each sensor's offset to its stop.

    Sensors in a row whose points are the same share a stop. A method that proves how little any
    route can take gives that as `lower_bound`.
    """

    order: Indices
    offsets: Floats
    lower_bound: float | None = None

    @classmethod
    def placed(cls, problem: Problem, order: Indices) -> "Solution":
        """Take step 2 for an order."""
        if not problem.ways.are_straight:
            return cls(order, place_by_sampling(problem, order, problem.nearest))
        return cls(order, place_stops(problem, order))

    def energy(self, problem: Problem) -> float:
        """Return its energy, less the fixed energies."""
        halting = problem.halts.power * problem.halting(self.order, self.offsets)
        return problem.energy(self.order, self.offsets) + halting

    def rejoined(self, before: "Solution") -> Indices:
        """List the sensors that have other neighbours in its order than they had `before`."""
        places = np.argsort(before.order)[self.order]
        is_new_leg = np.abs(np.diff(places, prepend=-1, append=len(places))) != 1
        return np.asarray(self.order[is_new_leg[:-1] | is_new_leg[1:]])

    def placed_anew(self, problem: Problem, focus: Indices | None = None) -> "Solution":
        """Take step 2 for its order, and for its shared stops if stops cost something.

        On a site that is slow, so a `focus` may name the only sensors whose stops need it.
        """
        if not problem.ways.are_straight:
            return Solution(self.order, place_by_sampling(problem, self.order, self.offsets, focus))
        if not problem.stops_cost:
            return Solution.placed(problem, self.order)
        placed = Solution(self.order, place_shared_stops(problem, self.order, self.offsets))
        placed = min(placed, placed.merged(problem), key=lambda choice: choice.energy(problem))
        choices = [placed, self]  # step 2 does not know that a short run loses less time
        for moved in toward_ends(
            problem.part(placed.order, problem.ends), placed.offsets[placed.order]
        ):
            choices.append(Solution(placed.order, moved[np.argsort(placed.order)]))
        return min(choices, key=lambda choice: choice.energy(problem))

    def merged(self, problem: Problem, *, joins_close: bool = True) -> "Solution":
        """Make one stop of several where that costs nothing, or they are within a centimetre."""
        if not problem.ways.are_straight:  # there, step 2 has done so
            return self
        sensors, points = self.order, problem.positions + self.offsets
        sensors = sensors if len(problem.ends) else _after_longest_leg(sensors, points)
        trip, points = problem.part(sensors, problem.ends), points[sensors]
        points = join_close_stops(trip, points) if joins_close else points
        order, points = share_along_route(trip, points)
        if joins_close and not trip.coefficients.all():  # sliding may have brought stops close
            points[order] = join_close_stops(trip.part(order, trip.ends), points[order])
        offsets = self.offsets.copy()
        offsets[sensors] = points - trip.positions
        return replace(self, order=sensors[order], offsets=offsets)


def lay_out(scenario: Scenario, problem: Problem, trip: Solution, robot: Robot) -> Tour:
    """Lay out a robot's trip from its start, with one stop for sensors whose points coincide."""
    sensors, order = trip.order, np.arange(len(trip.order))
    site, endpoints = scenario.site, robot.endpoints
    if endpoints and not len(sensors):
        return Tour.through(with_corners(site, robot, list(map(Stop, dict.fromkeys(endpoints)))))
    positions, table = scenario.positions[sensors], problem.regions.select(sensors)
    points = positions + trip.offsets[sensors]
    nearby = _SAME_PLACE * problem.offset_scales[sensors] + SLACK
    if scenario.fixed_altitude is not None:
        points[:, 2] = scenario.fixed_altitude
    for base, inwards in zip(endpoints or (), (order, order[::-1]), strict=False):
        end = np.array(site.above(robot, base))
        is_near = np.linalg.norm(points - end, axis=1) <= nearby
        if is_near.any() and site.allows(end):
            is_near &= table.excess(end - positions) <= SLACK
            count = int(np.logical_and.accumulate(is_near[inwards]).sum())
            starts = np.r_[stop_starts(points[inwards]), len(order)]  # a shared stop stays whole
            points[inwards[: starts[starts <= count][-1]]] = end

    order = order if endpoints else _after_longest_leg(order, points)
    representatives = np.empty_like(order)
    _share_stops(table.rows, table.first, positions, points, nearby, order, representatives)
    stops = []
    for group in np.split(order, np.flatnonzero(np.diff(representatives[order])) + 1):
        x, y, z = points[representatives[group[0]]].tolist()
        served = [scenario.sensors[index] for index in sensors[group]]
        names = tuple(sensor.id for sensor in served)
        stops.append(Stop((x, y, z), names, robot.dwell_for(math.fsum(s.dwell for s in served))))
    stops = _with_ends(stops, endpoints)
    if not problem.ways.are_straight:
        return Tour.through(with_corners(site, robot, stops))
    if len(stops) > 1:  # only the first leg and the last can have corners
        stops[:2] = with_corners(site, robot, stops[:2])
        stops[-2:] = with_corners(site, robot, stops[-2:])
    return Tour.through(stops)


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
    representatives: Indices,
) -> None:
    """Name for each sensor the one, next to it in the order, at whose point it is served."""
    representative = order[0]
    for sensor in order:
        shared = load(points, representative)
        offset = subtract(shared, load(positions, sensor))
        if (
            distance(shared, load(points, sensor)) > nearby[sensor]
            or worst_bound(rows, first[sensor], first[sensor + 1], offset)[1] > SLACK
        ):
            representative = sensor
        representatives[sensor] = representative
