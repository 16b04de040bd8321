"""One thread's search over the trips of a fleet."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from mer_planner.model.bounds import Indices
from mer_planner.planning.budget import Budget
from mer_planner.planning.chance import Dice
from mer_planner.planning.problem import Problem
from mer_planner.planning.search import anneal, ledger
from mer_planner.planning.search.draft import KEPT
from mer_planner.planning.search.searcher import Searcher, ring_of
from mer_planner.planning.search.sites import Sites
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Schedule, Trip

# The penalty rises after a batch that ends in overrun, and otherwise falls. So the search skirts
# the limits, where the best schedules are.
_RISE, _FALL, _LEAST_PENALTY, _FIRST_PENALTY, _MOST_PENALTY = 1.1, 0.8, 0.05, 3.0, 1e6
_HURRY = 2.0  # for each robot: how many metres of all robots a metre of the latest is worth
_SPARE_TRIPS = 2


class Layout:
    """Trips laid out as one ring, in which a pair of end nodes joins each trip to the next.

    Attributes:
        problem: The problem with all those ends.
        terms: What the ledger needs to know of each.
    """

    def __init__(self, problem: Problem, fleet: Fleet, start: Schedule) -> None:
        self.fleet, self.offsets = fleet, start.offsets
        slots = _with_spares(fleet, start.trips)
        ends = np.array([fleet.ends(slot) for slot in slots])
        nodes = np.stack([ends[:, 0], np.roll(ends[:, 1], 1, axis=0)], axis=1).reshape(-1, 3)
        self.problem = replace(problem, ends=nodes)
        starts = len(problem) + 2 * np.arange(len(slots))
        parts = zip(starts, slots, np.roll(starts, -1) + 1, strict=True)
        self.ring = np.concatenate([np.r_[first, slot.order, last] for first, slot, last in parts])
        self.speed = median(robot.speed for robot in fleet.robots)
        self.owners = _owners(slots, [tuple(base) for base in ends[:, 1].tolist()])
        places = np.unique(nodes, axis=0, return_inverse=True)[1].ravel()
        bases = np.stack([np.roll(places[1::2], -1), places[1::2]], axis=1).ravel()
        self.terms = np.array(
            [
                [slot.robot, -1 if slot.leads_in else base, base, *self._rates(slot)]
                for slot, base in zip(self.owners, bases, strict=True)
            ]
        )

    def _rates(self, slot: Trip) -> list[float]:
        """Give the budget and the rates of a trip, all scaled to metres."""
        robots, unit = self.fleet.robots, self.problem.energy_per_meter
        robot = robots[slot.robot]
        cost = robot.energy_per_meter - unit, robot.idle_power - min(r.idle_power for r in robots)
        drain = robot.energy_per_meter or robot.idle_power / robot.speed or 1.0
        return [
            self.fleet.budget(slot) / drain,
            *(0.0 if self.fleet.hurries else max(rate, 0.0) / unit for rate in cost),
            robot.energy_per_meter / drain,
            robot.idle_power / drain,
            self.speed / robot.speed,
            self.speed,
        ]

    def trips(self, ring: Indices) -> list[Trip]:
        """Read the trips off a ring that begins at an end node."""
        count = len(self.problem)
        if ring[1] - count == (ring[0] - count) ^ 1:
            ring = np.roll(ring, -1)
        trips = []
        for first, last in np.flatnonzero(ring >= count).reshape(-1, 2).tolist():
            forwards, backwards = (self.owners[ring[at] - count] for at in (first, last))
            order = ring[first + 1 : last]
            trip = backwards if backwards.leads_in else forwards
            trips.append(trip._replace(order=order[::-1] if backwards.leads_in else order))
        return [trip for trip in trips if len(trip.order) or trip.leads_in]


def _with_spares(fleet: Fleet, trips: Sequence[Trip]) -> list[Trip]:
    """Add empty trips to grow, and put robots with the same base side by side."""
    slots = []
    for index, robot in sorted(
        enumerate(fleet.robots), key=lambda entry: entry[1].end or entry[1].start or ()
    ):
        own = sorted((trip for trip in trips if trip.robot == index), key=lambda t: not t.leads_in)
        spares = _SPARE_TRIPS if robot.battery is not None else 0 if own else 1
        slots += own + [Trip(index, np.empty(0, dtype=np.int64))] * spares
    return slots


def _owners(slots: Sequence[Trip], bases: Sequence[tuple[float, ...]]) -> list[Trip]:
    """Say whose trip it is that leaves each end node. Either node of a pair may come to lead."""
    owners = []
    for index, slot in enumerate(slots):
        previous = slots[index - 1]
        shares_base = bases[index - 1] == bases[index] and not slot.leads_in
        if not shares_base:  # were those at that base driven backwards, this would begin them
            previous = next(
                s for s, base in zip(slots, bases, strict=True) if base == bases[index - 1]
            )
        owners += [slot, slot if shares_base else previous._replace(leads_in=False)]
    return owners


class FleetSearcher(Searcher):
    """Anneals a layout, and keeps the best draft that is within all limits."""

    def __init__(self, layout: Layout, sites: Sites, dice: Dice, budget: Budget) -> None:
        super().__init__(layout.problem, sites, layout.ring, layout.offsets, dice, budget)
        self._layout, fleet = layout, layout.fleet
        timed = fleet.hurries or math.isfinite(fleet.deadline)
        counts = (timed or any(robot.idle_power for robot in fleet.robots)) and fleet.dwells.any()
        dwells = fleet.dwells if counts else np.empty(0)
        self._ledger = ledger.new_ledger(layout.terms, dwells, len(layout.ring), len(fleet.robots))
        state = self._ledger.state
        state[ledger.PENALTY], state[ledger.DEADLINE] = (
            _FIRST_PENALTY,
            fleet.deadline * layout.speed,
        )
        state[ledger.HURRY] = _HURRY * len(fleet.robots) * fleet.hurries
        self._record = math.inf

    @property
    def iterations_per_trial(self) -> float:
        """An estimate, with the ledger's share."""
        return super().iterations_per_trial + len(self._problem) // anneal.SURVEYED_PER_ITERATION

    def outcomes(self) -> list[list[Trip]]:
        """Return the best trips, and the last. Step 2 may yet make those fit."""
        return [self._layout.trips(ring_of(draft)) for draft in (self._best, self._draft)]

    def _review(self, budget: Budget) -> bool:
        state = self._ledger.state
        fits = state[ledger.OVERRUN] <= ROUNDING * self._length
        penalty = state[ledger.PENALTY] * (_FALL if fits else _RISE)
        state[ledger.PENALTY] = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
        score = self._draft.energy[KEPT] + state[ledger.KEPT_SURCHARGE]
        if self._layout.fleet.hurries:
            score = state[ledger.LATEST] + ROUNDING * score
        if not fits or score >= self._record:
            return False
        self._record = score
        if not self._layout.fleet.hurries:
            budget.found(score * self._problem.energy_per_meter)
        return True
