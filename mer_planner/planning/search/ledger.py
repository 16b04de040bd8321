"""The accounts of a draft with several trips: who drives which, and what overruns a limit.

All trips lie on one ring, between pairs of end nodes. So the moves that rearrange a single tour
also pass sensors, and whole stretches, from one trip or robot to another. The ledger puts a
surcharge on the outcome, in the search's unit of metres.
"""

import math
from typing import NamedTuple

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.jit import compiled, inlined
from mer_planner.planning.search.draft import NEXT, SENSORS, Draft, corner_near, gap, is_driven

# Columns of `Ledger.terms`: on what terms a trip from each end node is driven. A node's place is
# negative where a robot sets out only once. A trip must finish at the place of its base.
ROBOT, PLACE, BASE, BUDGET = range(4)
# Then the rates for a metre and for a second of dwell: the cost beyond the cheapest robot's, the
# drain on the battery, and the time.
COST, DRAIN, TIME = 4, 6, 8
# Columns of `Ledger.trips`, in the row of the end node at which the ring enters a trip.
OWNER, LENGTH, DWELL, TIGHT = range(4)
# Entries of `Ledger.state`. The first three are set from outside.
PENALTY, DEADLINE, HURRY, SQUEEZE, SURCHARGE, KEPT_SURCHARGE, OVERRUN, LATEST = range(8)

_TIGHT = 0.97  # of a limit


class Ledger(NamedTuple):
    """It has no terms for a single tour, which is then searched at no extra cost.

    Attributes:
        state: Each metre of overrun costs PENALTY. With a HURRY, that is instead the cost of a
            metre of the LATEST robot, and there is no DEADLINE.
        trip_of: The row in `trips` for each corner.
        times: How long each robot takes.
        spare: For each robot, a node from which a trip could grow, an empty one if possible.
    """

    terms: Floats
    dwells: Floats
    state: Floats
    trips: Floats
    trip_of: Indices
    times: Floats
    spare: Indices


def new_ledger(terms: Floats, dwells: Floats, nodes: int, robots: int) -> Ledger:
    """Open the accounts. `dwells` may be empty if none counts."""
    state = np.zeros(8)
    state[DEADLINE] = math.inf
    trips, trip_of = np.zeros((len(terms), 4)), np.zeros(nodes, dtype=np.int64)
    spare = np.full(robots, nodes - 1)
    return Ledger(terms, dwells, state, trips, trip_of, np.zeros(robots), spare)


def no_ledger() -> Ledger:
    """Make the ledger of a single tour."""
    return new_ledger(np.empty((0, 10)), np.empty(0), 0, 0)


@inlined
def has_trips(ledger: Ledger) -> bool:
    """Whether there are accounts to keep."""
    return len(ledger.terms) > 0


@inlined
def _rate(ledger: Ledger, owner: int, column: int, length: float, dwell: float) -> float:
    return float(ledger.terms[owner, column] * length + ledger.terms[owner, column + 1] * dwell)


@compiled
def audit(ledger: Ledger, draft: Draft) -> None:
    """Bring the accounts up to date, if there are any, as those of a draft that is kept."""
    if has_trips(ledger):
        ledger.state[KEPT_SURCHARGE] = survey(ledger, draft)


@compiled
def survey(ledger: Ledger, draft: Draft) -> float:
    """Measure every trip, and return the surcharge. It is infinite if a robot ends up astray."""
    sensors, trips, terms = draft.counts[SENSORS], ledger.trips, ledger.terms
    for row in range(len(trips)):
        trips[row, OWNER], trips[row, DWELL] = -1, 0.0
    node = sensors if is_driven(draft, sensors) else sensors + 1
    for _ in range(len(trips) // 2):
        row, length = node - sensors, 0.0
        while True:
            ledger.trip_of[node], following = row, draft.links[node, NEXT]
            length += gap(draft, node, following)
            node = following
            if node >= sensors:
                break
        ledger.trip_of[node], last = row, node - sensors
        owner, finish = (last, row) if terms[last, PLACE] < 0 else (row, last)
        if terms[finish, PLACE] != terms[owner, BASE]:
            return math.inf
        trips[row, OWNER], trips[row, LENGTH] = owner, length
        robot = int(terms[owner, ROBOT])
        if length == 0 or ledger.trip_of[ledger.spare[robot]] == row:
            ledger.spare[robot] = sensors + row
        node = draft.links[node, NEXT]
    for sensor in range(len(ledger.dwells)):
        trips[ledger.trip_of[corner_near(draft, sensor)], DWELL] += ledger.dwells[sensor]
    ledger.state[SURCHARGE] = _surcharge(ledger)
    return float(ledger.state[SURCHARGE])


@compiled
def _surcharge(ledger: Ledger) -> float:
    state, trips, times = ledger.state, ledger.trips, ledger.times
    cost = overrun = latest = 0.0
    for robot in range(len(times)):
        times[robot] = 0.0
    for row in range(len(trips)):
        owner, length, dwell = int(trips[row, OWNER]), trips[row, LENGTH], trips[row, DWELL]
        if owner >= 0:
            drain, budget = _rate(ledger, owner, DRAIN, length, dwell), ledger.terms[owner, BUDGET]
            cost += _rate(ledger, owner, COST, length, dwell)
            overrun += max(drain - budget, 0.0)
            trips[row, TIGHT] = drain > _TIGHT * budget
            times[int(ledger.terms[owner, ROBOT])] += _rate(ledger, owner, TIME, length, dwell)
    for robot in range(len(times)):
        latest = max(latest, times[robot])
        overrun += max(times[robot] - state[DEADLINE], 0.0)
    state[OVERRUN], state[LATEST] = overrun, latest
    return float(cost + state[PENALTY] * overrun + state[HURRY] * latest)


@compiled
def quote(ledger: Ledger, corner: int, length: float, dwell: float) -> float:
    """Return the surcharge for adding so many metres and seconds to the trip of a corner."""
    state, row = ledger.state, ledger.trip_of[corner]
    owner = int(ledger.trips[row, OWNER])
    drain = _rate(ledger, owner, DRAIN, ledger.trips[row, LENGTH], ledger.trips[row, DWELL])
    time = ledger.times[int(ledger.terms[owner, ROBOT])]
    more_time = _rate(ledger, owner, TIME, length, dwell)
    more_drain = _rate(ledger, owner, DRAIN, length, dwell)
    overrun = _beyond(ledger.terms[owner, BUDGET], drain, more_drain)
    overrun += _beyond(state[DEADLINE], time, more_time)
    delay = _beyond(state[LATEST], time, more_time)
    cost = _rate(ledger, owner, COST, length, dwell)
    return float(cost + state[PENALTY] * overrun + state[HURRY] * delay)


@inlined
def _beyond(limit: float, used: float, more: float) -> float:
    return max(min(used + more - limit, more), 0.0)


@compiled
def book(ledger: Ledger, corner: int, length: float, dwell: float) -> None:
    """Add metres and seconds to the trip of a corner, until the next survey."""
    row = ledger.trip_of[corner]
    owner = int(ledger.trips[row, OWNER])
    robot = int(ledger.terms[owner, ROBOT])
    ledger.trips[row, LENGTH] += length
    ledger.trips[row, DWELL] += dwell
    ledger.times[robot] += _rate(ledger, owner, TIME, length, dwell)
    ledger.state[LATEST] = max(ledger.state[LATEST], ledger.times[robot])


@inlined
def dwell_of(ledger: Ledger, sensor: int) -> float:
    """Return a sensor's dwell, if that counts."""
    return float(ledger.dwells[sensor]) if len(ledger.dwells) else 0.0


@inlined
def price(ledger: Ledger, corner: int) -> float:
    """Return what a metre is worth in placing a corner: more, now and then, on a tight trip."""
    if not has_trips(ledger):
        return 1.0
    row = ledger.trip_of[corner]
    owner = max(int(ledger.trips[row, OWNER]), 0)
    time = ledger.times[int(ledger.terms[owner, ROBOT])]
    is_tight = ledger.trips[row, TIGHT] > 0 or time > _TIGHT * ledger.state[DEADLINE]
    return float(1 + ledger.terms[owner, COST] + is_tight * ledger.state[SQUEEZE])
