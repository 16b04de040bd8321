"""A search over the trips of a fleet."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.halts import Halts
from mer_planner.planning.limits import Phase, Progress, Stage
from mer_planner.planning.problem import Problem, energy_rates
from mer_planner.planning.random import Rng
from mer_planner.planning.search import trip_costs as tc
from mer_planner.planning.search.orders import orders_of
from mer_planner.planning.search.parallel import LONG_TOUR, LOW, TRIALS_PER_SECOND
from mer_planner.planning.search.searcher import Searcher
from mer_planner.planning.search.sensor_table import SensorTable, sensor_table
from mer_planner.planning.search.trip_costs import TripCosts
from mer_planner.planning.trips import penalties
from mer_planner.planning.trips.fleet import ROUNDING, TIE, Draft, Fleet, Trip
from mer_planner.planning.trips.sharing import Workers

_SPARE_TRIPS = 2
_WIDTH = 0.015  # of the mean trip: an overrun of this much makes a metre cost one more
_FIRST_OVERRUN_PRICE, _MOST_OVERRUN_PRICE = 0.05, 1e6
_DRIVING_PRICE = 0.1  # of a metre by any robot, where the latest robot's costs 1
_FEWEST_IN_BATCH, _MOST_IN_BATCH, _FEWEST_BATCHES = 128, 4096, 50


class Start(NamedTuple):
    """Where searches begin. On a site the table is slow to make, so they share it.

    Attributes:
        problem: It has two ends for each slot.
        slots: The trips, and some empty ones.
    """

    problem: Problem
    slots: list[Trip]
    offsets: Floats
    table: SensorTable

    @classmethod
    def of(cls, problem: Problem, fleet: Fleet, draft: Draft, seed: int) -> "Start":
        """Prepare to search from these trips."""
        trips, offsets = draft
        slots = _with_spares(fleet, trips)
        problem = replace(problem, ends=np.vstack([fleet.ends(slot) for slot in slots]))
        return cls(problem, slots, offsets, sensor_table(problem, offsets, seed))


class FleetSearcher(Searcher):
    """Anneals trips, and keeps the best that are within all limits."""

    def __init__(self, fleet: Fleet, start: Start, threads: int, rng: Rng, stage: Stage) -> None:
        """Several `threads` share the trips out among them."""
        problem, self._slots, offsets, table = start
        self._fleet, self.threads, orders = fleet, threads, [slot.order for slot in self._slots]
        costs = _costs(problem, fleet, self._slots)
        super().__init__(problem, table, (orders, offsets), costs, rng)
        self._best_score, self._fits = math.inf, True
        costs.robots[:, tc.ROBOT_MULTIPLIER] = fleet.minimises_time
        penalties.update(costs, _WIDTH, 0.0, minimises_time=fleet.minimises_time)
        self.simplify(stage)
        self._workers = Workers(self._tour, threads, rng) if threads > 1 else None

    def outcomes(self) -> list[Draft]:
        """Return the best trips, and the last: step 2 may yet make those fit, if it is quick."""
        tours = [self._best] if math.isfinite(self._best_score) else []
        drafts: list[Draft] = []
        for tour in tours if tours and len(self._problem) > LONG_TOUR else [*tours, self._tour]:
            trips = [s._replace(order=o) for s, o in zip(self._slots, orders_of(tour), strict=True)]
            drafts.append(([t for t in trips if len(t.order) or t.is_initial], self._offsets(tour)))
        return drafts

    def _batch(self, phase: Phase) -> float:
        """Choose how many iterations to make between two steps of the multipliers."""
        expected = min(phase.iterations, phase.seconds * TRIALS_PER_SECOND)
        batch = min(len(self._problem) / 2 / self.threads, expected / _FEWEST_BATCHES)
        return min(max(batch, _FEWEST_IN_BATCH * self.threads), _MOST_IN_BATCH)

    def _advance(self, targets: Indices, batch: int, temperature: float) -> int:
        costs, warmth = self._tour.costs, min(temperature / LOW, 1.0)
        rate = min(batch * self.threads / len(self._problem), 0.5)
        width = _WIDTH * warmth**0.3
        penalties.update(costs, width, rate, minimises_time=self._fleet.minimises_time)
        # Multipliers leave trips on either side of their limits. In the end none may be over.
        price = costs.state[tc.OVERRUN_PRICE]
        if warmth == 1:
            price = 0.0
        elif not self._fits:
            price = min(max(1.3 * price, _FIRST_OVERRUN_PRICE), _MOST_OVERRUN_PRICE)
        costs.state[tc.OVERRUN_PRICE] = price
        if self._workers is None:
            return super()._advance(targets, batch, temperature)
        return self._workers.run(targets, batch, partial(self._anneal, temperature))

    def _is_new_best(self, progress: Progress) -> bool:
        costs, fleet = self._tour.costs, self._fleet
        makespan, overrun = penalties.robot_times(costs).max(), penalties.trip_excesses(costs).max()
        score = self._tour.energy[0]
        if fleet.minimises_time:
            score = makespan + ROUNDING * score
        else:
            overrun = max(overrun, makespan - costs.state[tc.DEADLINE])
        self._fits = overrun <= ROUNDING * self._length / len(self._slots)
        if not self._fits or score >= self._best_score:
            return False
        self._best_score = score
        if not fleet.minimises_time:
            progress.found(self.energy)
        return True


def _with_spares(fleet: Fleet, trips: Sequence[Trip]) -> list[Trip]:
    """Add empty trips, which the search may fill."""
    slots = list(trips)
    for index, robot in enumerate(fleet.robots):
        own = sum(trip.robot == index for trip in trips)
        spares = _SPARE_TRIPS + own // 8 if robot.is_limited else int(not own)
        slots += [Trip(index, np.empty(0, dtype=np.int64))] * spares
    return slots


def _costs(problem: Problem, fleet: Fleet, slots: Sequence[Trip]) -> TripCosts:
    """Give each trip the prices and the limits of its robot, all scaled to metres."""
    unit, speed = problem.energy_per_meter, median(robot.speed for robot in fleet.robots)
    least_idle = min(energy_rates(robot)[1] for robot in fleet.robots)
    is_timed = fleet.minimises_time or math.isfinite(fleet.deadline)
    is_timed |= any(robot.endurance for robot in fleet.robots)
    counts_dwell = is_timed or any(energy_rates(robot)[1] for robot in fleet.robots)
    costs = tc.new_trip_costs(len(slots), len(fleet.robots), fleet.dwells * float(counts_dwell))
    costs.state[tc.DEADLINE] = fleet.caution * fleet.deadline * speed
    for row, slot in zip(costs.trips, slots, strict=True):
        robot = fleet.robots[slot.robot]
        per_metre, per_second = energy_rates(robot)
        drain = per_metre or per_second / robot.speed or 1.0
        joules, seconds = (fleet.caution * budget for budget in fleet.budgets(slot))
        halting = max(per_second / unit, TIE * speed * is_timed)
        prices = max(per_metre / unit, 1.0), halting, (per_second - least_idle) / unit
        if fleet.minimises_time:
            prices = _DRIVING_PRICE, _DRIVING_PRICE * speed, 0.0
        row[tc.METRE_PRICE : tc.DWELL_PRICE + 1] = prices
        if problem.shares_stops:
            row[tc.STOP_TIME : tc.RAMP + 1] = Halts.of(robot)[:3]
        row[tc.LIFT_LENGTH : tc.ROBOT + 1] = *fleet.lifting(slot), slot.robot
        row[tc.DRAIN : tc.TIME] = per_metre / drain, per_second / drain, joules / drain
        row[tc.TIME : tc.MULTIPLIER] = robot.takes(speed, 0), robot.takes(0, speed), seconds * speed
    return costs
