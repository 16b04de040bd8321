"""Several threads on one tour, each with trips of its own. They are dealt anew for each batch."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from mer_planner.model.bounds import Indices
from mer_planner.planning.random import Rng, new_rng
from mer_planner.planning.search.tour import (
    KEPT_VERTICES,
    SCAN,
    SENSORS,
    TRIAL,
    TRIP,
    VERTICES,
    LinkedTour,
    new_trial,
)
from mer_planner.planning.search.trip_costs import SERVED

# Makes trials on a tour around some sensors, and returns the trials and the iterations.
Annealing = Callable[[LinkedTour, Rng, Indices], tuple[int, int]]

_SAMPLES = 1000  # sensors from which the middles of the trips are found


class Workers:
    """No thread looks at another's nodes, so the outcome does not depend on their timing."""

    def __init__(self, tour: LinkedTour, threads: int, rng: Rng) -> None:
        self._tour, self._done = tour, 0
        self._generator = np.random.default_rng(rng)
        self._rngs = [new_rng(int(rng[0]), thread) for thread in range(threads)]
        self._trials = [new_trial(len(tour.links)) for _ in range(threads)]
        self._pool = ThreadPoolExecutor(threads - 1)

    def run(self, targets: Indices, batch: int, annealing: Annealing) -> int:
        """Let each thread make `batch` iterations around its share of `targets`."""
        tour, owners = self._tour, self._deal()
        owner_of = owners[tour.links[:, TRIP]]
        jobs = []
        for thread, rng in enumerate(self._rngs):
            is_own = (owner_of == thread) & tour.is_own
            own_targets = targets[is_own[targets]]
            if len(own_targets):
                first = self._generator.integers(len(own_targets))
                near = own_targets.take(np.arange(first, first + batch), mode="wrap")
                jobs.append((self._part(thread, owners, is_own), rng, near))
        others = [self._pool.submit(annealing, *job) for job in jobs[1:]]
        results = [annealing(*jobs[0]), *(other.result() for other in others)]
        self._gather([part for part, _, _ in jobs])
        return max(iterations for _, iterations in results)

    def _deal(self) -> Indices:
        """Give each thread the trips in one strip of the field, and some of the empty ones."""
        tour, threads = self._tour, len(self._rngs)
        served = tour.costs.trips[:, SERVED]
        sensors = self._generator.integers(tour.counts[SENSORS], size=_SAMPLES)
        trips, heading = tour.links[sensors, TRIP], self._generator.normal(size=2)
        sums = np.bincount(trips, tour.points[sensors, :2] @ heading, len(served))
        in_turn = np.argsort(sums / np.bincount(trips, None, len(served)).clip(1))
        owners = self._generator.integers(threads, size=len(served))
        shares = (np.cumsum(served[in_turn]) - served[in_turn] / 2) / served.sum()
        owners[in_turn] = np.where(served[in_turn] > 0, shares * threads, owners[in_turn])
        return owners

    def _part(self, thread: int, owners: Indices, is_own: NDArray[np.bool_]) -> LinkedTour:
        tour, costs = self._tour, self._tour.costs
        return tour._replace(
            counts=tour.counts.copy(),
            energy=np.zeros(1),
            is_own=is_own,
            trial=self._trials[thread],
            costs=costs._replace(
                trips=costs.trips.copy(),
                robots=costs.robots.copy(),
                state=costs.state.copy(),
                own=np.flatnonzero(owners == thread),
                changed=costs.changed.copy(),
            ),
        )

    def _gather(self, parts: list[LinkedTour]) -> None:
        tour = self._tour
        vertices = sum(part.counts[VERTICES] - tour.counts[VERTICES] for part in parts)
        tour.counts[[VERTICES, KEPT_VERTICES]] += vertices
        for part in parts:
            tour.costs.trips[part.costs.own] = part.costs.trips[part.costs.own]
            tour.energy[0] += part.energy[0]
            for mark in (TRIAL, SCAN):
                tour.counts[mark] = max(tour.counts[mark], part.counts[mark])
