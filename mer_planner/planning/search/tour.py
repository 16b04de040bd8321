"""The tour under search, and the trial that is open on it, which can be kept or undone.

Each trip is a doubly linked ring. Only the sensors that bend it are vertices. The others are
covered: a leg passes through their sets, and they do not hold it in place. Each vertex lists those
covered by the leg that leaves it. Nodes beyond the sensors are ends, which never move: a start and
a finish for each trip, linked to each other. Either may lead, since a ring can turn round.

Where stops cost something, the tour shares them: each vertex is a stop, and covers the other
sensors that are served at its point. Each leg then also costs the time that is lost on it. So it
does where the site bends the ways, and a leg is then longer by a detour from a table.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import compiled, inlined
from mer_planner.model.values import Point
from mer_planner.planning.search.trip_costs import COST, PENALTY, TripCosts, close_trial
from mer_planner.planning.vectors import distance, load

NONE = -1
# Columns of `LinkedTour.links`. A vertex is its own parent; a covered sensor's is an end of its
# leg. An unserved sensor has no trip. A node's hub is its row in the detours. The last four mark
# membership of a list, with the number of the trial or of a scan of legs.
NEXT, PREVIOUS, PARENT, TRIP, FIRST_COVERED, NEXT_COVERED, HUB = range(7)
SAVED, TOUCHED, QUEUED, SEEN = range(7, 11)
# The last column of `LinkedTour.points`: what the sensor spends.
SPENT = 3
# Entries of `LinkedTour.counts`.
SENSORS, VERTICES, KEPT_VERTICES, TRIAL, SCAN, SAVED_COUNT, TOUCHED_COUNT, QUEUED_COUNT = range(8)
MOVED_COUNT, PLACES_PRICED, SHARES_STOPS, FEWEST_VERTICES = range(8, 12)

# A point and its hub, which is NONE where the ways are straight.
Place = tuple[Point, int]


class Trial(NamedTuple):
    """Lists about the open trial.

    Attributes:
        saved: The nodes that it may have changed. Each must end as a vertex or be covered.
        moved: The nodes that it has passed to another trip untouched, each with its old trip.
        touched: The vertices whose legs it may have changed.
        queue: The vertices whose neighbours have moved, so that they may have a better place.
        waiting: Room for a list of nodes, and `keys` to sort it by.
        nearby: Room for the vertices near one sensor.
    """

    saved: Indices
    saved_links: Indices
    saved_points: Floats
    moved: Indices
    touched: Indices
    queue: Indices
    waiting: Indices
    keys: Floats
    nearby: Indices


class LinkedTour(NamedTuple):
    """Threads that search different trips share the links and the points.

    Attributes:
        energy: One entry: the cost of the tour as it was last kept, without penalties.
        is_own: Marks the nodes that this thread may look at.
    """

    links: Indices
    points: Floats
    counts: Indices
    energy: Floats
    detours: NDArray[np.float32]
    is_own: NDArray[np.bool_]
    costs: TripCosts
    trial: Trial


def new_trial(size: int) -> Trial:
    """Make room for a trial that involves so many nodes."""
    return Trial(
        saved=np.empty(size, dtype=np.int64),
        saved_links=np.empty((size, SAVED), dtype=np.int64),
        saved_points=np.empty((size, 4)),
        moved=np.empty((size, 2), dtype=np.int64),
        touched=np.empty(size, dtype=np.int64),
        queue=np.empty(size, dtype=np.int64),
        waiting=np.empty(size, dtype=np.int64),
        keys=np.empty(size),
        nearby=np.empty(size + 1, dtype=np.int64),
    )


@inlined
def is_vertex(tour: LinkedTour, node: int) -> bool:
    """Whether the node is in a ring."""
    return bool(tour.links[node, PARENT] == node)


@inlined
def is_end(tour: LinkedTour, node: int) -> bool:
    """Whether the node is a start or a finish."""
    return bool(node >= tour.counts[SENSORS])


@inlined
def is_driven(tour: LinkedTour, vertex: int) -> bool:
    """Whether a real leg leaves this vertex, and not the link between a trip's ends."""
    end = vertex - tour.counts[SENSORS]
    if end < 0 or tour.links[vertex, NEXT] != tour.counts[SENSORS] + (end ^ 1):
        return True
    return bool(end & 1 == 0 and tour.links[vertex, PREVIOUS] == vertex + 1)  # an empty trip


@inlined
def ends_of(tour: LinkedTour, trip: int) -> tuple[int, int]:
    """Return the end that leads a trip's ring, and the other."""
    start = tour.counts[SENSORS] + 2 * trip
    return (start, start + 1) if is_driven(tour, start) else (start + 1, start)


@inlined
def is_removable(tour: LinkedTour, vertex: int) -> bool:
    """Whether the ring can do without this vertex."""
    return not is_end(tour, vertex) and bool(tour.counts[VERTICES] > tour.counts[FEWEST_VERTICES])


@inlined
def vertex_near(tour: LinkedTour, node: int) -> int:
    """Return the node if it is a vertex, or else a vertex beside where it was last served."""
    while tour.links[node, PARENT] != node:
        node = tour.links[node, PARENT]
    return node


@inlined
def place_of(tour: LinkedTour, vertex: int) -> Place:
    """Return where a vertex is."""
    return load(tour.points, vertex), tour.links[vertex, HUB]


@inlined
def way_to(tour: LinkedTour, vertex: int, place: Place) -> float:
    """Return the metres from a vertex to a place."""
    length = distance(load(tour.points, vertex), place[0])
    if len(tour.detours):
        length += tour.detours[tour.links[vertex, HUB], place[1]]
    return length


@inlined
def gap(tour: LinkedTour, a: int, b: int) -> float:
    """Return the metres between two vertices."""
    return way_to(tour, a, place_of(tour, b))


@inlined
def change(tour: LinkedTour) -> float:
    """Return what the open trial has added so far, with penalties."""
    return float(tour.costs.state[COST] + tour.costs.state[PENALTY])


@inlined
def begin(tour: LinkedTour) -> None:
    """Open a trial."""
    tour.counts[TRIAL] += 1
    tour.counts[SAVED_COUNT] = tour.counts[TOUCHED_COUNT] = 0
    tour.counts[QUEUED_COUNT] = tour.counts[MOVED_COUNT] = tour.counts[PLACES_PRICED] = 0


@inlined
def _save(tour: LinkedTour, node: int) -> None:
    if tour.links[node, SAVED] != tour.counts[TRIAL]:
        entry, trial = tour.counts[SAVED_COUNT], tour.trial
        tour.links[node, SAVED], trial.saved[entry] = tour.counts[TRIAL], node
        tour.counts[SAVED_COUNT] += 1
        for column in range(SAVED):
            trial.saved_links[entry, column] = tour.links[node, column]
        for column in range(4):
            trial.saved_points[entry, column] = tour.points[node, column]


@compiled
def _touch(tour: LinkedTour, vertex: int) -> None:
    tour.links[vertex, TOUCHED] = tour.counts[TRIAL]
    tour.trial.touched[tour.counts[TOUCHED_COUNT]] = vertex
    tour.counts[TOUCHED_COUNT] += 1
    _save(tour, vertex)
    covered = tour.links[vertex, FIRST_COVERED]
    while covered != NONE:
        _save(tour, covered)
        covered = tour.links[covered, NEXT_COVERED]


@inlined
def touch(tour: LinkedTour, vertex: int) -> None:
    """Prepare to edit a vertex or the leg that leaves it, whose covered sensors become unserved."""
    if tour.links[vertex, TOUCHED] != tour.counts[TRIAL]:
        _touch(tour, vertex)


@inlined
def enqueue(tour: LinkedTour, vertex: int) -> None:
    """Note that a vertex may have a better place."""
    if tour.links[vertex, QUEUED] != tour.counts[TRIAL] and not is_end(tour, vertex):
        tour.links[vertex, QUEUED] = tour.counts[TRIAL]
        tour.trial.queue[tour.counts[QUEUED_COUNT]] = vertex
        tour.counts[QUEUED_COUNT] += 1


@inlined
def enlist(tour: LinkedTour, sensor: int, vertex: int) -> None:
    """Add a saved sensor to the list of those that a touched vertex covers."""
    tour.links[sensor, NEXT_COVERED] = tour.links[vertex, FIRST_COVERED]
    tour.links[vertex, FIRST_COVERED] = sensor


@compiled
def keep(tour: LinkedTour) -> None:
    """Close the trial and keep its edits."""
    for entry in range(tour.counts[TOUCHED_COUNT]):
        tour.links[tour.trial.touched[entry], FIRST_COVERED] = NONE
    for entry in range(tour.counts[SAVED_COUNT]):
        node = tour.trial.saved[entry]
        parent = tour.links[node, PARENT]
        if parent != node:
            enlist(tour, node, parent)
    tour.counts[KEPT_VERTICES] = tour.counts[VERTICES]
    tour.energy[0] += tour.costs.state[COST]
    close_trial(tour.costs, True)


@compiled
def undo(tour: LinkedTour) -> None:
    """Close the trial and undo its edits, except for the links of a reversal."""
    trial = tour.trial
    for entry in range(tour.counts[SAVED_COUNT]):
        node = trial.saved[entry]
        for column in range(SAVED):
            tour.links[node, column] = trial.saved_links[entry, column]
        for column in range(4):
            tour.points[node, column] = trial.saved_points[entry, column]
    for entry in range(tour.counts[MOVED_COUNT]):
        tour.links[trial.moved[entry, 0], TRIP] = trial.moved[entry, 1]
    tour.counts[VERTICES] = tour.counts[KEPT_VERTICES]
    close_trial(tour.costs, False)
