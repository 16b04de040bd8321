"""The tour under search, and the edits of a trial that can be kept or taken back.

Only the sensors that bend the tour are corners of it, in a doubly linked ring. The others ride:
they are served in passing, on a leg, and do not hold it in place. Each corner lists the riders of
the leg that leaves it. Nodes beyond the sensors are ends, which never move. They come in pairs,
that join the finish of a trip to the start of the next, or of the same.
"""

from typing import NamedTuple

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.values import Point
from mer_planner.planning.jit import compiled, inlined, kernel
from mer_planner.planning.vectors import distance, load, save

NONE = -1
# Columns of `Draft.links`. A corner is its own host; a rider's host is an end of its leg. The last
# four mark membership of a list, with the number of the trial or of the look at candidate legs.
NEXT, PREVIOUS, HOST, FIRST_RIDER, NEXT_RIDER, SAVED, TOUCHED, STIRRED, SEEN = range(9)
# The last column of `Draft.points`: what the sensor spends.
SPENT = 3
# Entries of `Draft.counts`.
SENSORS, CORNERS, KEPT_CORNERS, TRIAL, LOOK, SAVED_COUNT, TOUCHED_COUNT, STIRRED_COUNT = range(8)
# Entries of `Draft.energy`.
KEPT, CHANGE = 0, 1


class Draft(NamedTuple):
    """The tour, and three lists about the open trial.

    Attributes:
        saved: The nodes that it may have changed. Those that are no corners need a leg to ride on.
        touched: The corners whose legs it may have changed.
        stirred: The corners whose neighbours have moved, so that they may have a better place.
        waiting: Room for a list of nodes, and `keys` to sort it by.
    """

    links: Indices
    points: Floats
    counts: Indices
    energy: Floats
    saved: Indices
    saved_links: Indices
    saved_points: Floats
    touched: Indices
    stirred: Indices
    waiting: Indices
    keys: Floats


def new_draft(ring: Indices, points: Floats, spent: Floats, energy: float) -> Draft:
    """Make every node of `ring` a corner. `spent` has an entry for each sensor."""
    size = len(ring)
    links = np.full((size, 9), NONE)
    links[ring, :3] = np.column_stack([np.roll(ring, -1), np.roll(ring, 1), ring])
    return Draft(
        links=links,
        points=np.column_stack([points, np.pad(spent, (0, size - len(spent)))]),
        counts=np.array([len(spent), size, size, 0, 0, 0, 0, 0]),
        energy=np.array([energy, 0.0]),
        saved=np.empty(size, dtype=np.int64),
        saved_links=np.empty((size, 3), dtype=np.int64),
        saved_points=np.empty((size, 4)),
        touched=np.empty(size, dtype=np.int64),
        stirred=np.empty(size, dtype=np.int64),
        waiting=np.empty(size, dtype=np.int64),
        keys=np.empty(size),
    )


@inlined
def is_corner(draft: Draft, node: int) -> bool:
    """Whether the node is in the ring."""
    return bool(draft.links[node, HOST] == node)


@inlined
def is_end(draft: Draft, node: int) -> bool:
    """Whether the node is a start or a finish."""
    return bool(node >= draft.counts[SENSORS])


@inlined
def is_driven(draft: Draft, corner: int) -> bool:
    """Whether a real leg leaves this corner, and not the link within a pair of ends."""
    end = corner - draft.counts[SENSORS]
    return bool(end < 0 or draft.links[corner, NEXT] != draft.counts[SENSORS] + (end ^ 1))


@inlined
def is_removable(draft: Draft, corner: int) -> bool:
    """Whether the ring can do without this corner."""
    # With one pair of ends a sensor must stay, or the leg between them would pass for their link.
    return not is_end(draft, corner) and bool(draft.counts[CORNERS] > 3)


@inlined
def corner_near(draft: Draft, node: int) -> int:
    """Return the node if it is a corner, or else a corner beside where it was last served."""
    while draft.links[node, HOST] != node:
        node = draft.links[node, HOST]
    return node


@inlined
def gap(draft: Draft, a: int, b: int) -> float:
    """Return the distance between two corners."""
    return distance(load(draft.points, a), load(draft.points, b))


@inlined
def begin(draft: Draft) -> None:
    """Open a trial."""
    draft.counts[TRIAL] += 1
    draft.counts[SAVED_COUNT] = draft.counts[TOUCHED_COUNT] = draft.counts[STIRRED_COUNT] = 0
    draft.energy[CHANGE] = 0.0


@inlined
def _save(draft: Draft, node: int) -> None:
    if draft.links[node, SAVED] != draft.counts[TRIAL]:
        entry = draft.counts[SAVED_COUNT]
        draft.links[node, SAVED], draft.saved[entry] = draft.counts[TRIAL], node
        draft.counts[SAVED_COUNT] += 1
        for column in range(3):
            draft.saved_links[entry, column] = draft.links[node, column]
        for column in range(4):
            draft.saved_points[entry, column] = draft.points[node, column]


@compiled
def _touch(draft: Draft, corner: int) -> None:
    draft.links[corner, TOUCHED] = draft.counts[TRIAL]
    draft.touched[draft.counts[TOUCHED_COUNT]] = corner
    draft.counts[TOUCHED_COUNT] += 1
    _save(draft, corner)
    rider = draft.links[corner, FIRST_RIDER]
    while rider != NONE:
        _save(draft, rider)
        rider = draft.links[rider, NEXT_RIDER]


@inlined
def touch(draft: Draft, corner: int) -> None:
    """Prepare to edit a corner or the leg that leaves it, whose riders come loose."""
    if draft.links[corner, TOUCHED] != draft.counts[TRIAL]:
        _touch(draft, corner)


@inlined
def stir(draft: Draft, corner: int) -> None:
    """Note that a corner may have a better place."""
    if draft.links[corner, STIRRED] != draft.counts[TRIAL] and not is_end(draft, corner):
        draft.links[corner, STIRRED] = draft.counts[TRIAL]
        draft.stirred[draft.counts[STIRRED_COUNT]] = corner
        draft.counts[STIRRED_COUNT] += 1


@inlined
def serve(draft: Draft, sensor: int, host: int, point: Point, spent: float) -> None:
    """Record where a saved sensor is served, and book the change in what it spends."""
    draft.energy[CHANGE] += spent - draft.points[sensor, SPENT]
    draft.links[sensor, HOST], draft.points[sensor, SPENT] = host, spent
    save(draft.points, sensor, point)


@compiled
def remove(draft: Draft, corner: int, least_spent: float) -> None:
    """Cut a corner, which leaves its sensor loose."""
    before, after = draft.links[corner, PREVIOUS], draft.links[corner, NEXT]
    draft.energy[CHANGE] -= _detour(draft, before, corner, after)
    for node in (before, corner, after):
        touch(draft, node)
    draft.links[before, NEXT], draft.links[after, PREVIOUS] = after, before
    draft.counts[CORNERS] -= 1
    serve(draft, corner, before, load(draft.points, corner), least_spent)
    stir(draft, before)
    stir(draft, after)


@compiled
def insert(draft: Draft, sensor: int, before: int, point: Point, spent: float) -> None:
    """Make a loose sensor a corner, on the leg that leaves `before`."""
    after = draft.links[before, NEXT]
    for node in (before, sensor, after):
        touch(draft, node)
        stir(draft, node)
    draft.links[before, NEXT] = draft.links[after, PREVIOUS] = sensor
    draft.links[sensor, PREVIOUS], draft.links[sensor, NEXT] = before, after
    draft.counts[CORNERS] += 1
    serve(draft, sensor, sensor, point, spent)
    draft.energy[CHANGE] += _detour(draft, before, sensor, after)


@compiled
def move(draft: Draft, corner: int, point: Point, spent: float) -> None:
    """Give a corner a new place."""
    before, after = draft.links[corner, PREVIOUS], draft.links[corner, NEXT]
    touch(draft, before)
    touch(draft, corner)
    draft.energy[CHANGE] -= gap(draft, before, corner) + gap(draft, corner, after)
    serve(draft, corner, corner, point, spent)
    draft.energy[CHANGE] += gap(draft, before, corner) + gap(draft, corner, after)


@inlined
def _detour(draft: Draft, before: int, corner: int, after: int) -> float:
    return gap(draft, before, corner) + gap(draft, corner, after) - gap(draft, before, after)


@inlined
def crossing_cost(draft: Draft, a: int, c: int) -> float:
    """Return what `swap_successors` would add."""
    b, d = draft.links[a, NEXT], draft.links[c, NEXT]
    return gap(draft, a, d) + gap(draft, c, b) - gap(draft, a, b) - gap(draft, c, d)


@compiled
def swap_successors(draft: Draft, a: int, c: int) -> None:
    """Cross the legs that leave two corners. That splits a ring in two, or joins two rings."""
    b, d = draft.links[a, NEXT], draft.links[c, NEXT]
    draft.energy[CHANGE] += crossing_cost(draft, a, c)
    for corner in (a, b, c, d):
        touch(draft, corner)
        stir(draft, corner)
    draft.links[a, NEXT], draft.links[d, PREVIOUS] = d, a
    draft.links[c, NEXT], draft.links[b, PREVIOUS] = b, c


@compiled
def reverse(draft: Draft, first: int, last: int) -> None:
    """Drive the corners from `first` to `last` the other way. To undo it, swap the arguments.

    A trial may do this only before it touches anything.
    """
    links = draft.links
    before, after = links[first, PREVIOUS], links[last, NEXT]
    draft.energy[CHANGE] += gap(draft, before, last) + gap(draft, first, after)
    draft.energy[CHANGE] -= gap(draft, before, first) + gap(draft, last, after)
    corner, riders = first, links[last, FIRST_RIDER]
    while corner != after:
        following = links[corner, NEXT]
        links[corner, NEXT], links[corner, PREVIOUS] = links[corner, PREVIOUS], following
        riders, links[corner, FIRST_RIDER] = links[corner, FIRST_RIDER], riders
        corner = following
    links[before, NEXT], links[last, PREVIOUS] = last, before
    links[first, NEXT], links[after, PREVIOUS] = after, first


@compiled
def keep(draft: Draft) -> None:
    """Close the trial and keep its edits."""
    for entry in range(draft.counts[TOUCHED_COUNT]):
        draft.links[draft.touched[entry], FIRST_RIDER] = NONE
    for entry in range(draft.counts[SAVED_COUNT]):
        node = draft.saved[entry]
        host = draft.links[node, HOST]
        if host != node:
            draft.links[node, NEXT_RIDER] = draft.links[host, FIRST_RIDER]
            draft.links[host, FIRST_RIDER] = node
    draft.counts[KEPT_CORNERS] = draft.counts[CORNERS]
    draft.energy[KEPT] += draft.energy[CHANGE]


@compiled
def take_back(draft: Draft) -> None:
    """Close the trial and undo its edits, except for a reversal."""
    for entry in range(draft.counts[SAVED_COUNT]):
        node = draft.saved[entry]
        for column in range(3):
            draft.links[node, column] = draft.saved_links[entry, column]
        for column in range(4):
            draft.points[node, column] = draft.saved_points[entry, column]
    draft.counts[CORNERS] = draft.counts[KEPT_CORNERS]


@kernel
def list_legs(draft: Draft, corner: int, legs: Indices) -> None:
    """Number the legs round the ring from `corner`, and give each node the number of its leg."""
    for leg in range(draft.counts[CORNERS]):
        legs[corner], rider = leg, draft.links[corner, FIRST_RIDER]
        while rider != NONE:
            legs[rider], rider = leg, draft.links[rider, NEXT_RIDER]
        corner = draft.links[corner, NEXT]
