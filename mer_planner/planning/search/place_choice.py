"""Place a stop where the site bends the ways: at the best of its sensors' `Places`."""

import math

from mer_planner.model.jit import compiled, inlined
from mer_planner.planning.regions import THINNEST
from mer_planner.planning.search import group
from mer_planner.planning.search.sensor_table import SensorTable
from mer_planner.planning.search.tour import (
    NONE,
    PLACES_PRICED,
    SPENT,
    LinkedTour,
    Place,
    place_of,
    way_to,
)
from mer_planner.planning.search.trip_costs import ramp_share
from mer_planner.planning.vectors import load


@compiled
def cheapest(
    table: SensorTable,
    tour: LinkedTour,
    vertex: int,
    extra: int,
    between: tuple[int, int],
    prices: group.Prices,
    limit: float,
) -> tuple[float, float, Place]:
    """Find the best place for a group `between` two vertices, at a cost below `limit`.

    Returns what the legs and the sensors cost, infinite if there is no such place; the sensors'
    part of that; and the place.
    """
    least, best_spent, best = limit, 0.0, place_of(tour, between[0])
    owner, places = group.first_member(vertex, extra), table.places
    direct = legs_cost(tour, between, best, prices)
    for entry in range(0 if vertex == NONE else -1, places.options.shape[1]):
        option = places.options[owner, max(entry, 0)]
        if entry < 0:
            place = place_of(tour, vertex)
        elif option != NONE:
            place = load(places.points, option), places.detours.hubs[option]
        else:
            break
        if entry >= 0 and direct + group.spent_at(table, owner, place[0]) >= least:
            break  # the other options are farther still
        tour.counts[PLACES_PRICED] += 1
        cost, spent, member = legs_cost(tour, between, place, prices), 0.0, owner
        while member != NONE and cost + spent < least:
            is_heard = member == owner if entry >= 0 else member != extra
            if not is_heard and group.excess(table, member, place[0])[1] > THINNEST:
                spent = math.inf
            spent += group.spent_at(table, member, place[0])
            member = group.next_member(tour, vertex, extra, member)
        if cost + spent < least:
            least, best_spent, best = cost + spent, spent, place
    return least if least < limit else math.inf, best_spent, best


@inlined
def better(
    table: SensorTable,
    tour: LinkedTour,
    vertex: int,
    between: tuple[int, int],
    prices: group.Prices,
) -> tuple[float, Place]:
    """Return what moving a stop gains, and where to."""
    cost, member = legs_cost(tour, between, place_of(tour, vertex), prices), vertex
    while member != NONE:
        cost += tour.points[member, SPENT]
        member = group.next_member(tour, vertex, NONE, member)
    least, _, place = cheapest(table, tour, vertex, NONE, between, prices, math.inf)
    return cost - least, place


@inlined
def legs_cost(
    tour: LinkedTour, between: tuple[int, int], place: Place, prices: group.Prices
) -> float:
    """Price the legs from two vertices to a place."""
    metre, run, ramp = prices
    first, second = way_to(tour, between[0], place), way_to(tour, between[1], place)
    halting = run * (ramp_share(first, ramp) + ramp_share(second, ramp)) if run else 0.0
    return metre * (first + second) + halting
