"""Make a draft whole again: serve the loose sensors, and let the corners near them settle."""

import math

from mer_planner.model.values import Point
from mer_planner.planning.chance import Dice, uniform
from mer_planner.planning.jit import compiled, inlined
from mer_planner.planning.search import stop
from mer_planner.planning.search.draft import (
    CHANGE,
    LOOK,
    NEXT,
    NONE,
    PREVIOUS,
    SAVED_COUNT,
    SEEN,
    SPENT,
    STIRRED,
    STIRRED_COUNT,
    TOUCHED_COUNT,
    Draft,
    corner_near,
    insert,
    is_corner,
    is_driven,
    is_removable,
    move,
    remove,
    serve,
    stir,
)
from mer_planner.planning.search.ledger import (
    KEPT_SURCHARGE,
    Ledger,
    book,
    dwell_of,
    has_trips,
    price,
    quote,
    survey,
)
from mer_planner.planning.search.sites import FLOOR, RIDE_RANGE, SPAN, Sites
from mer_planner.planning.vectors import add, distance, load, norm, subtract

# Settling a corner can shake off riders, whose insertion stirs it again. So that this ends, corners
# may be dropped only in the first rounds, and may move in a few more.
_DROPPING_ROUNDS, _MOVING_ROUNDS, _MOST_ROUNDS = 2, 4, 6
_SORTED = 64  # loose sensors; any more are served in no particular order
_TOUCHED_LEGS = 64  # that a loose sensor considers, beside those of its neighbours
_MOST_RIPPLES = 48  # a huddle of corners could go on nudging each other for minutes
_BLINK = 0.01  # the chance to overlook a leg, so that the same ruin has several repairs


@compiled
def repair(
    sites: Sites, draft: Draft, ledger: Ledger, dice: Dice, allowance: float, grain: float
) -> bool:
    """Serve every sensor for a change in energy below `allowance`, or give up."""
    farthest_first = uniform(dice) < 0.5
    for round_ in range(_MOST_ROUNDS):
        if round_ <= _MOVING_ROUNDS:
            _settle(sites, draft, ledger, grain, round_ <= _DROPPING_ROUNDS)
        dearer = survey(ledger, draft) - ledger.state[KEPT_SURCHARGE] if has_trips(ledger) else 0.0
        if draft.energy[CHANGE] + dearer >= allowance:
            return False
        waiting = _line_up(sites, draft, dice, farthest_first)
        if waiting == 0:
            return bool(draft.energy[CHANGE] + dearer < allowance)
        for entry in range(waiting if len(ledger.dwells) else 0):
            sensor = draft.waiting[entry]
            book(ledger, corner_near(draft, sensor), 0.0, -ledger.dwells[sensor])
        for entry in range(waiting):
            _serve_cheapest(sites, draft, ledger, dice, draft.waiting[entry])
    return False


@inlined
def _leg(sites: Sites, draft: Draft, sensor: int, corner: int) -> tuple[Point, Point]:
    """Return the leg that leaves `corner`, relative to the sensor's hub."""
    hub, after = load(sites.table, sensor), draft.links[corner, NEXT]
    return subtract(load(draft.points, corner), hub), subtract(load(draft.points, after), hub)


@inlined
def _board(sites: Sites, draft: Draft, sensor: int, corner: int) -> bool:
    """Let a loose sensor ride on the leg that leaves `corner`, if it can."""
    before, after = _leg(sites, draft, sensor, corner)
    rides, offset = stop.ride(sites, sensor, before, after)
    if rides and is_driven(draft, corner):
        point = add(load(sites.table, sensor), offset)
        serve(draft, sensor, corner, point, stop.sending(sites, sensor, offset))
        return True
    return False


@compiled
def _line_up(sites: Sites, draft: Draft, dice: Dice, farthest_first: bool) -> int:
    """Sort the loose sensors that cannot ride where they were into `waiting`. Return how many."""
    count, keys, waiting = 0, draft.keys, draft.waiting
    for entry in range(draft.counts[SAVED_COUNT]):
        sensor = draft.saved[entry]
        corner = corner_near(draft, sensor)
        if corner == sensor or _board(sites, draft, sensor, corner):
            continue
        key = uniform(dice)
        if farthest_first:
            before, after = _leg(sites, draft, sensor, corner)
            key = (1 + key) * (norm(stop.foot(before, after)[1]) - sites.table[sensor, RIDE_RANGE])
        place = min(count, _SORTED)
        waiting[count] = waiting[place]
        while place > 0 and keys[place - 1] < key:
            keys[place], waiting[place] = keys[place - 1], waiting[place - 1]
            place -= 1
        keys[place], waiting[place] = key, sensor
        count += 1
    return count


@compiled
def _serve_cheapest(sites: Sites, draft: Draft, ledger: Ledger, dice: Dice, sensor: int) -> None:
    """Let a loose sensor ride on a leg nearby, or else insert it where that costs least."""
    draft.counts[LOOK] += 1
    least, best_corner, best_offset = math.inf, NONE, (0.0, 0.0, 0.0)
    neighbours, touched = sites.neighbours.shape[1], draft.counts[TOUCHED_COUNT]
    nearby, dwell = neighbours + min(touched, _TOUCHED_LEGS), dwell_of(ledger, sensor)
    for entry in range(nearby + len(ledger.spare)):
        if entry < neighbours:
            near = corner_near(draft, sites.neighbours[sensor, entry])
        elif entry < nearby:
            near = corner_near(draft, draft.touched[touched - 1 - (entry - neighbours)])
        else:
            near = ledger.spare[entry - nearby]
        for corner in (near, draft.links[near, PREVIOUS]):
            if draft.links[corner, SEEN] == draft.counts[LOOK] or not is_driven(draft, corner):
                continue
            draft.links[corner, SEEN] = draft.counts[LOOK]
            before, after = _leg(sites, draft, sensor, corner)
            nearest, length = stop.foot(before, after)[1], distance(before, after)
            beyond = norm(nearest) - sites.table[sensor, SPAN]
            # Straying `beyond` from a leg makes it at least sqrt(length^2 + 4 beyond^2) long.
            if beyond > 0 and 4 * beyond * beyond > least * (least + 2 * length):
                continue
            has_room = dwell == 0 or quote(ledger, corner, 0.0, dwell) == 0
            if beyond <= 0 and has_room and _board(sites, draft, sensor, corner):
                if dwell > 0:
                    book(ledger, corner, 0.0, dwell)
                return
            offset = stop.guess(sites, sensor, nearest)
            cost = stop.cost_via(sites, sensor, before, offset, after) - length
            if has_trips(ledger) and cost < least + sites.table[sensor, FLOOR]:
                cost += quote(ledger, corner, cost - stop.sending(sites, sensor, offset), dwell)
            cost -= sites.table[sensor, FLOOR]
            if best_corner == NONE or (cost < least and uniform(dice) > _BLINK):
                least, best_corner, best_offset = cost, corner, offset
    before, after = _leg(sites, draft, sensor, best_corner)
    offset = stop.improve(sites, sensor, before, best_offset, after, price(ledger, best_corner))[1]
    point = add(load(sites.table, sensor), offset)
    insert(draft, sensor, best_corner, point, stop.sending(sites, sensor, offset))
    if has_trips(ledger):
        ledger.trip_of[sensor] = ledger.trip_of[best_corner]
        detour = distance(before, offset) + distance(offset, after) - distance(before, after)
        book(ledger, sensor, detour, dwell)


@compiled
def _settle(sites: Sites, draft: Draft, ledger: Ledger, grain: float, may_drop: bool) -> None:
    """Move the stirred corners to better places, for as long as that gains more than `grain`."""
    ripples = 0
    while draft.counts[STIRRED_COUNT] > 0:
        draft.counts[STIRRED_COUNT] -= 1
        corner = draft.stirred[draft.counts[STIRRED_COUNT]]
        draft.links[corner, STIRRED] = NONE
        if not is_corner(draft, corner):
            continue
        previous, following = draft.links[corner, PREVIOUS], draft.links[corner, NEXT]
        before, offset = _leg(sites, draft, corner, previous)
        after = _leg(sites, draft, corner, corner)[1]
        metre = price(ledger, corner)
        cost = (
            distance(before, offset) + distance(offset, after) + draft.points[corner, SPENT] / metre
        )
        rides, on_leg = stop.ride(sites, corner, before, after)
        if rides and may_drop and is_removable(draft, corner):
            remove(draft, corner, stop.sending(sites, corner, on_leg))
            continue
        offset = on_leg if rides else offset
        new_cost, offset = stop.improve(sites, corner, before, offset, after, metre)
        if cost - new_cost > 0.1 * grain:
            point = add(load(sites.table, corner), offset)
            move(draft, corner, point, stop.sending(sites, corner, offset))
        if cost - new_cost > grain and ripples < _MOST_RIPPLES:
            ripples += 1
            stir(draft, previous)
            stir(draft, following)
