"""Repair where stops cost something, so that a sensor is covered by a stop and not by a leg.

An unserved sensor joins a stop nearby, which may move to meet it, or gets a new one.
"""

import math

from mer_planner.model.jit import compiled, inlined
from mer_planner.model.values import Point
from mer_planner.planning.random import Rng, uniform
from mer_planner.planning.regions import THINNEST
from mer_planner.planning.search import group, place_choice, stop
from mer_planner.planning.search.edits import assign, detour, insert, legs_via, move, serve
from mer_planner.planning.search.nearby import add_waiting, list_nearby
from mer_planner.planning.search.repair import MOST_PROPAGATIONS, SKIP_PROBABILITY
from mer_planner.planning.search.sensor_table import (
    MAX_OFFSET,
    MIN_ENERGY,
    NEAREST,
    REACH,
    WEIGHT,
    SensorTable,
)
from mer_planner.planning.search.tour import (
    FIRST_COVERED,
    NEXT,
    NONE,
    PARENT,
    PREVIOUS,
    QUEUED,
    QUEUED_COUNT,
    SAVED_COUNT,
    SPENT,
    TOUCHED_COUNT,
    TRIP,
    LinkedTour,
    Place,
    change,
    enlist,
    enqueue,
    gap,
    is_driven,
    is_end,
    is_vertex,
    place_of,
    touch,
)
from mer_planner.planning.search.trip_costs import (
    LEAST_STOP_COST,
    PLACING_HALT,
    PLACING_METRE,
    RAMP,
    RUN_TIME,
    added_cost,
    least_metre_price,
)
from mer_planner.planning.vectors import add, distance, dot, load, load_at, norm, subtract

# A way to serve a sensor: its cost, and the stop's place.
Option = tuple[float, Place]


@compiled
def repair_shared(
    table: SensorTable, tour: LinkedTour, rng: Rng, threshold: float, min_gain: float
) -> bool:
    """Serve every sensor for a change in energy below `threshold`, or give up."""
    waiting = _list_unserved(table, tour, rng)
    _relocate(table, tour, min_gain)
    # Sensors that a stop covers as it is come last: they would only keep it from moving.
    for is_last in (False, True):
        count, waiting = waiting, 0
        for entry in range(count):
            if change(tour) >= threshold:
                return False
            sensor = tour.trial.waiting[entry]
            nearby = list_nearby(table, tour, rng, sensor)
            vertex = _covering_stop(table, tour, sensor, nearby)
            if vertex == NONE:
                _serve_cheapest(table, tour, rng, sensor, nearby)
            elif is_last:
                _join(table, tour, sensor, vertex)
            else:
                tour.trial.waiting[waiting] = sensor
                waiting += 1
    _relocate(table, tour, min_gain)
    return change(tour) < threshold


@compiled
def _list_unserved(table: SensorTable, tour: LinkedTour, rng: Rng) -> int:
    """Sort the sensors of removed stops, and some of touched ones, into `waiting`. Count them."""
    released = max(2 * uniform(rng) - 1, 0.0)
    # They come in a random order, or in a sweep, which packs the stops closely.
    angle, is_sweep = 2 * math.pi * uniform(rng), uniform(rng) < 0.5
    heading = (math.cos(angle), math.sin(angle), 0.0)
    for entry in range(tour.counts[TOUCHED_COUNT]):
        tour.links[tour.trial.touched[entry], FIRST_COVERED] = NONE
    count = 0
    for entry in range(tour.counts[SAVED_COUNT]):
        sensor = tour.trial.saved[entry]
        parent = tour.links[sensor, PARENT]
        if parent == sensor:
            continue
        has_stop = parent == tour.trial.saved_links[entry, PARENT] and is_vertex(tour, parent)
        if has_stop and uniform(rng) >= released:
            enlist(tour, sensor, parent)
            continue
        serve(tour, sensor, parent, load(tour.points, sensor), table.values[sensor, MIN_ENERGY])
        assign(tour, sensor, NONE)
        if has_stop:
            enqueue(tour, parent)
        key = dot(load(table.values, sensor), heading) if is_sweep else uniform(rng)
        add_waiting(tour, count, sensor, key)
        count += 1
    return count


@compiled
def _covering_stop(table: SensorTable, tour: LinkedTour, sensor: int, nearby: int) -> int:
    """Find a stop nearby that serves a sensor at no cost, or return NONE."""
    if table.values[sensor, WEIGHT] > 0:
        return NONE
    dwell = tour.costs.dwells[sensor]
    for entry in range(nearby):
        vertex: int = tour.trial.nearby[entry]
        if (
            not is_end(tour, vertex)
            and group.excess(table, sensor, load(tour.points, vertex))[1] <= THINNEST
            and (
                dwell == 0 or added_cost(tour.costs, tour.links[vertex, TRIP], 0.0, 0.0, dwell) == 0
            )
        ):
            return vertex
    return NONE


@compiled
def _serve_cheapest(
    table: SensorTable, tour: LinkedTour, rng: Rng, sensor: int, nearby: int
) -> None:
    """Let a sensor join a stop nearby, or give it a new one, whichever costs least."""
    best, best_vertex, joins = (math.inf, place_of(tour, sensor)), NONE, False
    for is_join in (True, False):
        for entry in range(nearby):
            vertex = tour.trial.nearby[entry]
            if is_join and not is_end(tour, vertex):
                option = _joining(table, tour, sensor, vertex, best[0])
            elif not is_join and is_driven(tour, vertex):
                option = _inserting(table, tour, sensor, vertex, best[0])
            else:
                continue
            is_first = best_vertex == NONE and not is_join
            if is_first or (option[0] < best[0] and uniform(rng) > SKIP_PROBABILITY):
                best, best_vertex, joins = option, vertex, is_join
        if best[0] < table.values[sensor, MIN_ENERGY] + tour.costs.state[LEAST_STOP_COST]:
            break
    place = best[1]
    if joins:
        _move(table, tour, best_vertex, place)
        _join(table, tour, sensor, best_vertex)
    else:
        insert(tour, sensor, best_vertex, place, group.spent_at(table, sensor, place[0]))


@inlined
def _beside(tour: LinkedTour, vertex: int) -> tuple[int, int]:
    return tour.links[vertex, PREVIOUS], tour.links[vertex, NEXT]


@inlined
def _way(tour: LinkedTour, vertex: int, point: Point) -> tuple[Point, Point, Point]:
    before, after = _beside(tour, vertex)
    return load(tour.points, before), point, load(tour.points, after)


@inlined
def _prices(tour: LinkedTour, vertex: int) -> group.Prices:
    trips, trip = tour.costs.trips, tour.links[vertex, TRIP]
    run = trips[trip, PLACING_HALT] * trips[trip, RUN_TIME]
    return trips[trip, PLACING_METRE], run, trips[trip, RAMP]


@compiled
def _joining(
    table: SensorTable, tour: LinkedTour, sensor: int, vertex: int, least: float
) -> Option:
    """Price serving a sensor at a stop, which moves as far as it must, if that may beat `least`."""
    old, origin = place_of(tour, vertex), load(table.values, sensor)
    spent, member = 0.0, vertex
    while member != NONE:
        reach = table.values[sensor, REACH] + table.values[member, REACH] + 2 * THINNEST
        apart = subtract(origin, load(table.values, member))
        if dot(apart, apart) > reach * reach:
            return math.inf, old
        spent += tour.points[member, SPENT]
        member = group.next_member(tour, vertex, NONE, member)
    prices, between = _prices(tour, vertex), _beside(tour, vertex)
    if len(tour.detours):
        limit = least + spent + place_choice.legs_cost(tour, between, old, prices)
        cost, new_spent, place = place_choice.cheapest(
            table, tour, vertex, sensor, between, prices, limit
        )
        is_found = cost < math.inf
    else:
        limit, new_spent = 2 * table.values[vertex, REACH], 0.0
        is_found, point = group.project(table, tour, vertex, sensor, old[0], limit)
        is_free = spent == 0 and table.values[sensor, WEIGHT] + table.values[vertex, WEIGHT] == 0
        if is_found and not is_free:
            way = _way(tour, vertex, point)
            _, new_spent, point = group.improve(table, tour, vertex, sensor, way, prices)
        place = point, NONE
    if not is_found:
        return math.inf, old
    length, halting = legs_via(tour, between, place)
    old_length, old_halting = legs_via(tour, between, old)
    trip, dwell = tour.links[vertex, TRIP], tour.costs.dwells[sensor]
    cost = added_cost(tour.costs, trip, length - old_length, halting - old_halting, dwell)
    return cost + new_spent - spent, place


@compiled
def _inserting(
    table: SensorTable, tour: LinkedTour, sensor: int, vertex: int, least: float
) -> Option:
    """Price a new stop on the leg that leaves a vertex, unless it is surely above `least`."""
    between, origin = (vertex, tour.links[vertex, NEXT]), load(table.values, sensor)
    before, after = load(tour.points, between[0]), load(tour.points, between[1])
    nearest = stop.closest_point(subtract(before, origin), subtract(after, origin))[1]
    beyond = max(norm(nearest) - table.values[sensor, MAX_OFFSET], 0.0)
    place, direct = (add(origin, load_at(table.values, sensor, NEAREST)), NONE), gap(tour, *between)
    shortest = math.sqrt(distance(before, after) ** 2 + 4 * beyond * beyond) - direct
    costs, trip = tour.costs, tour.links[vertex, TRIP]
    if least_metre_price(costs, trip) * shortest + costs.state[LEAST_STOP_COST] > least:
        return math.inf, place
    if len(tour.detours):
        prices = _prices(tour, vertex)
        limit = least + place_choice.legs_cost(tour, between, place_of(tour, vertex), prices)
        cost, _, place = place_choice.cheapest(table, tour, NONE, sensor, between, prices, limit)
        if cost == math.inf:
            return cost, place
    else:
        guess, limit = add(origin, stop.guess(table, sensor, nearest)), table.values[sensor, REACH]
        is_found, guess = group.project(table, tour, NONE, sensor, guess, limit)
        place = (guess, NONE) if is_found else place
    length, halting = detour(tour, between, place)
    cost = added_cost(costs, trip, length, halting, costs.dwells[sensor])
    return cost + group.spent_at(table, sensor, place[0]), place


@compiled
def _join(table: SensorTable, tour: LinkedTour, sensor: int, vertex: int) -> None:
    point = load(tour.points, vertex)
    touch(tour, vertex)
    serve(tour, sensor, vertex, point, group.spent_at(table, sensor, point))
    enlist(tour, sensor, vertex)


@compiled
def _move(table: SensorTable, tour: LinkedTour, vertex: int, place: Place) -> None:
    """Move a stop with all its sensors, and note that it may have a better place still."""
    point, member = place[0], tour.links[vertex, FIRST_COVERED]
    move(tour, vertex, place, group.spent_at(table, vertex, point))
    while member != NONE:
        serve(tour, member, vertex, point, group.spent_at(table, member, point))
        member = group.next_member(tour, vertex, NONE, member)
    enqueue(tour, vertex)


@compiled
def _relocate(table: SensorTable, tour: LinkedTour, min_gain: float) -> None:
    """Move the queued stops to better places, while that gains more than `min_gain`."""
    propagations = 0
    while tour.counts[QUEUED_COUNT] > 0:
        tour.counts[QUEUED_COUNT] -= 1
        vertex = tour.trial.queue[tour.counts[QUEUED_COUNT]]
        gain, place = 0.0, place_of(tour, vertex)
        if is_vertex(tour, vertex):
            gain, place = _better_place(table, tour, vertex)
        if gain > 0.1 * min_gain:
            _move(table, tour, vertex, place)
        tour.links[vertex, QUEUED] = NONE
        if gain > min_gain and propagations < MOST_PROPAGATIONS:
            propagations += 1
            enqueue(tour, tour.links[vertex, PREVIOUS])
            enqueue(tour, tour.links[vertex, NEXT])


@inlined
def _better_place(table: SensorTable, tour: LinkedTour, vertex: int) -> tuple[float, Place]:
    """Return what moving a stop gains, and where to."""
    prices, between = _prices(tour, vertex), _beside(tour, vertex)
    if len(tour.detours):
        return place_choice.better(table, tour, vertex, between, prices)
    way = _way(tour, vertex, load(tour.points, vertex))
    gain, _, point = group.improve(table, tour, vertex, NONE, way, prices)
    # A run to or from a base loses less time if it is very short, and no small step shows that.
    for node in between:
        if not is_end(tour, node):
            continue
        x, y, z = load(tour.points, node)
        base = (x, y, z if table.z_scale else point[2])
        is_found, near = group.project(table, tour, vertex, NONE, base, prices[2])
        if is_found:
            saving = group.assess(table, tour, vertex, NONE, way, prices)[0]
            saving -= group.assess(table, tour, vertex, NONE, _way(tour, vertex, near), prices)[0]
            if saving >= gain:
                gain, point = saving, near
    return gain, (point, NONE)
