"""One search: the Python side of the annealing kernel."""

import math
from collections.abc import Sequence

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.limits import Phase, Progress, Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.random import Rng
from mer_planner.planning.search import trip_costs
from mer_planner.planning.search.anneal import SENSORS_PER_ITERATION, Sharing, anneal
from mer_planner.planning.search.orders import linked, orders_of
from mer_planner.planning.search.sensor_table import SensorTable
from mer_planner.planning.search.tour import SPENT, VERTICES, LinkedTour
from mer_planner.planning.search.trip_costs import TripCosts
from mer_planner.planning.solution import Solution

_ITERATIONS_PER_CALL = 256
_HEAT_AMONG_OBSTACLES = 2.5  # a change of aisle first costs a long detour


class Searcher:
    """Anneals trips. Temperatures are in units of their mean leg."""

    threads = 1

    def __init__(
        self,
        problem: Problem,
        table: SensorTable,
        start: tuple[Sequence[Indices], Floats],
        costs: TripCosts,
        rng: Rng,
    ) -> None:
        """Begin with an order for each trip, and offsets."""
        self._problem, self._table, self._rng, self._trials = problem, table, rng, 0
        self._tour = linked(problem, *start, costs, table.places)
        self._best = _copy(self._tour)
        self._sharing: Sharing = True if problem.shares_stops else None
        self._length = float(costs.trips[:, trip_costs.LENGTH].sum())

    def simplify(self, stage: Stage) -> None:
        """Drop the vertices that the tour does not need."""
        # In a scattered order, the legs gain covered sensors evenly and none is checked too often.
        left = np.random.default_rng(0).permutation(len(self._problem))
        rounding, left = 1e-6 * self._length / len(left), left[self._tour.is_own[left]]
        while len(left) and not stage.is_over:
            sensors = left[:_ITERATIONS_PER_CALL]
            tour, rng = self._tour, self._rng
            left = left[anneal(self._table, tour, rng, sensors, rounding, True, self._sharing)[0] :]

    @property
    def vertices(self) -> int:
        """How many sensors bend the tour."""
        return int(self._tour.counts[VERTICES])

    @property
    def heat(self) -> float:
        """The factor on the temperature at which a cooling begins."""
        ways = self._problem.ways
        return 1.0 if ways.are_straight or ways.roadmap is None else _HEAT_AMONG_OBSTACLES

    @property
    def _mean_leg(self) -> float:
        problem = self._problem
        return self._length / self.vertices + problem.halts.energy / problem.energy_per_meter

    @property
    def iterations_per_trial(self) -> float:
        """An estimate, for a trial that touches ten legs and all that they cover."""
        return max(1.0, 10 * len(self._problem) / self.vertices / SENSORS_PER_ITERATION)

    @property
    def energy(self) -> float:
        """The joules of the tour as it is now."""
        return float(self._tour.energy[0] * self._problem.energy_per_meter)

    def cool(
        self, phase: Phase, targets: Indices, hot: float, cold: float, *, keep_best: bool
    ) -> int:
        """Make trials around `targets` while the temperature falls. Return the iterations."""
        iterations = 0
        while (done := phase.done(iterations)) < 1:
            batch = min(self._batch(phase), phase.iterations - iterations, phase.iterations / 8)
            iterations += self._advance(targets, math.ceil(batch), hot * (cold / hot) ** done)
            if keep_best and self._is_new_best(phase.stage.progress):
                self._best = _copy(self._tour)
        return iterations

    def _batch(self, _phase: Phase) -> float:
        """Choose how many iterations to make before the tour is looked at."""
        return _ITERATIONS_PER_CALL

    def _advance(self, targets: Indices, batch: int, temperature: float) -> int:
        near = targets.take(np.arange(self._trials, self._trials + batch), mode="wrap")
        trials, iterations = self._anneal(temperature, self._tour, self._rng, near)
        self._trials = (self._trials + trials) % len(targets)
        return iterations

    def _anneal(
        self, temperature: float, tour: LinkedTour, rng: Rng, targets: Indices
    ) -> tuple[int, int]:
        metres = temperature * self._mean_leg
        return anneal(self._table, tour, rng, targets, metres, False, self._sharing)

    def _is_new_best(self, progress: Progress) -> bool:
        """Look at the tour after a batch of trials, and say whether it is the best so far."""
        progress.found(self.energy)
        return bool(self._tour.energy[0] < self._best.energy[0])

    def _offsets(self, tour: LinkedTour) -> Floats:
        return np.asarray(tour.points[: len(self._problem), :SPENT] - self._problem.positions)


class TourSearcher(Searcher):
    """Anneals one trip without limits."""

    def __init__(
        self, problem: Problem, table: SensorTable, start: Solution, rng: Rng, stage: Stage
    ) -> None:
        costs, halts = trip_costs.new_trip_costs(1, 0, np.zeros(len(problem))), problem.halts
        if problem.shares_stops:
            costs.trips[0, trip_costs.STOP_TIME : trip_costs.RAMP + 1] = halts[:3]
            price = halts.power / problem.energy_per_meter
            costs.trips[0, [trip_costs.HALT_PRICE, trip_costs.PLACING_HALT]] = price
        super().__init__(problem, table, ([start.order], start.offsets), costs, rng)
        if problem.shares_stops:  # the search only estimates the ways and the first and last run
            self._tour.energy[0] = start.energy(problem) / problem.energy_per_meter
        self.simplify(stage)
        self._best = _copy(self._tour)

    def current(self) -> Solution:
        """Return the tour as it is now."""
        return Solution(orders_of(self._tour)[0], self._offsets(self._tour))

    def best(self) -> Solution:
        """Return the best tour that `cool` was asked to keep."""
        return Solution(orders_of(self._best)[0], self._offsets(self._best))


def _copy(tour: LinkedTour) -> LinkedTour:
    """Copy what a tour's orders and energy are read from."""
    links, points, energy = tour.links.copy(), tour.points.copy(), tour.energy.copy()
    return tour._replace(links=links, points=points, energy=energy)
