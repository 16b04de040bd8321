"""From trips in order to a `LinkedTour`, and back."""

from collections.abc import Sequence

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import kernel
from mer_planner.planning.halts import Halts, stop_starts
from mer_planner.planning.places import Places
from mer_planner.planning.problem import Problem
from mer_planner.planning.search import trip_costs
from mer_planner.planning.search.tour import (
    FEWEST_VERTICES,
    FIRST_COVERED,
    HUB,
    KEPT_VERTICES,
    NEXT,
    NEXT_COVERED,
    NONE,
    PARENT,
    PREVIOUS,
    SEEN,
    SENSORS,
    SHARES_STOPS,
    SPENT,
    TRIP,
    VERTICES,
    LinkedTour,
    new_trial,
)
from mer_planner.planning.search.trip_costs import TripCosts


def linked(
    problem: Problem, orders: Sequence[Indices], offsets: Floats, costs: TripCosts, places: Places
) -> LinkedTour:
    """Link an order for each pair of the problem's ends, or a closed one if it has none."""
    count, size = len(problem), len(problem) + len(problem.ends)
    starts = range(count, size, 2)
    rings = [np.r_[start, order, start + 1] for start, order in zip(starts, orders, strict=False)]
    nodes, links = np.concatenate(rings or orders), np.full((size, SEEN + 1), NONE)
    hubs, detours = places.detours
    links[: len(hubs), HUB] = hubs[:size]
    links[nodes, TRIP] = np.repeat(np.arange(len(orders)), [len(ring) for ring in rings or orders])
    points = np.zeros((size, 4))
    points[:, :SPENT] = np.vstack([problem.positions + offsets, problem.ends])
    points[:count, SPENT] = problem.transmission(offsets) / problem.energy_per_meter
    # Where stops are shared, sensors in a row at one point become one vertex.
    leads = (nodes >= count) | np.roll(nodes >= count, 1) | (not problem.shares_stops)
    leads[stop_starts(points[nodes, :SPENT])] = True
    vertices, covered = nodes[leads], np.flatnonzero(~leads)
    links[nodes, PARENT] = parents = vertices[np.cumsum(leads) - 1]
    points[nodes, :SPENT] = points[parents, :SPENT]
    lists = np.where(leads[covered - 1], FIRST_COVERED, NEXT_COVERED)
    links[nodes[covered - 1], lists] = nodes[covered]
    links[vertices, NEXT] = np.roll(vertices, -1)
    links[count + 1 :: 2, NEXT] = starts
    links[links[vertices, NEXT], PREVIOUS] = vertices
    counts = np.zeros(FEWEST_VERTICES + 1, dtype=np.int64)
    counts[[SENSORS, VERTICES, KEPT_VERTICES]] = count, len(vertices), len(vertices)
    counts[SHARES_STOPS] = problem.shares_stops
    counts[FEWEST_VERTICES] = 0 if rings else 1 if problem.shares_stops else 3
    tour = LinkedTour(
        links, points, counts, np.zeros(1), detours, places.is_searched, costs, new_trial(size)
    )
    _measure(tour, vertices[(vertices < count) | ((vertices - count) % 2 == 0)])
    return tour


def _measure(tour: LinkedTour, vertices: Indices) -> None:
    """Add up the legs that leave these vertices, and the sensors, trip by trip."""
    links, trips, count = tour.links, tour.costs.trips, tour.counts[SENSORS]
    following, rows = links[vertices, NEXT], trips[links[vertices, TRIP]].T
    legs = np.linalg.norm(tour.points[vertices, :SPENT] - tour.points[following, :SPENT], axis=1)
    if len(tour.detours):
        legs += tour.detours[links[vertices, HUB], links[following, HUB]]
    halts = Halts(*rows[trip_costs.STOP_TIME : trip_costs.RAMP + 1])
    lost = halts.lost(legs) + halts.stop_time * (vertices < count)
    length, halting = (np.bincount(links[vertices, TRIP], x).astype(float) for x in (legs, lost))
    dwell = np.bincount(links[:count, TRIP], tour.costs.dwells, len(trips))
    trips[:, trip_costs.SERVED] = served = np.bincount(links[:count, TRIP], None, len(trips))
    flies = (served > 0) | (length > 0)
    lifts = trips[:, trip_costs.LIFT_LENGTH : trip_costs.LIFT_IDLE + 1]
    length, halting = length + flies * lifts[:, 0], halting + flies * lifts[:, 1]
    lifts[(tour.points[count::2] != tour.points[count + 1 :: 2]).any(axis=1).nonzero()] = 0.0
    trips[:, trip_costs.LENGTH], trips[:, trip_costs.IDLE] = length, halting + dwell
    prices = trips[:, trip_costs.METRE_PRICE : trip_costs.DWELL_PRICE + 1]
    tour.energy[0] = (prices.T * (length, halting, dwell)).sum() + tour.points[:, SPENT].sum()
    stop_costs = trips[:, trip_costs.HALT_PRICE] * trips[:, trip_costs.STOP_TIME]
    tour.costs.state[trip_costs.LEAST_STOP_COST] = stop_costs.min()


def orders_of(tour: LinkedTour) -> list[Indices]:
    """List the sensors of each trip, covered ones too, from its start to its finish."""
    count, points = tour.counts[SENSORS], tour.points[:, :SPENT]
    vertices = np.flatnonzero(tour.links[:, PARENT] == np.arange(len(points)))
    starts = np.arange(count, len(points), 2)
    legs, leg_starts = np.empty(len(points), dtype=np.int64), np.empty((len(vertices), 3))
    _number_legs(tour.links, starts if len(starts) else vertices[-1:], legs)
    leg_starts[legs[vertices]] = points[vertices]
    along = np.linalg.norm(points - leg_starts[legs], axis=1)
    along[vertices] = -1
    nodes = np.lexsort((along, legs))
    if not len(starts):
        return [nodes]
    rings = np.split(nodes, np.flatnonzero(nodes >= count)[2::2])
    return [ring[:1:-1] if ring[1] >= count else ring[1:-1] for ring in rings]


@kernel
def _number_legs(links: Indices, starts: Indices, legs: Indices) -> None:
    """Number the legs round the ring from each of `starts`, and give each node that of its leg."""
    leg = 0
    for ring in range(len(starts)):
        vertex = starts[ring]
        while True:
            legs[vertex], covered = leg, links[vertex, FIRST_COVERED]
            while covered != NONE:
                legs[covered], covered = leg, links[covered, NEXT_COVERED]
            vertex, leg = links[vertex, NEXT], leg + 1
            if vertex == starts[ring]:
                break
