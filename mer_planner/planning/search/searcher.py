"""One thread's search: the Python side of the annealing kernel."""

import math

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.budget import Budget, Stint
from mer_planner.planning.chance import Dice
from mer_planner.planning.problem import Problem
from mer_planner.planning.search import anneal
from mer_planner.planning.search.draft import CORNERS, HOST, KEPT, Draft, list_legs, new_draft
from mer_planner.planning.search.ledger import no_ledger
from mer_planner.planning.search.sites import Sites
from mer_planner.planning.solution import Solution

_ITERATIONS_PER_CALL = 128


class Searcher:
    """Anneals a tour. Temperatures are in units of its mean leg."""

    def __init__(
        self,
        problem: Problem,
        sites: Sites,
        ring: Indices,
        offsets: Floats,
        dice: Dice,
        budget: Budget,
    ) -> None:
        """`ring` is the order of all nodes, the ends included."""
        self._problem, self._sites, self._dice = problem, sites, dice
        points = np.vstack([problem.positions + offsets, problem.ends])
        ends = problem.ends.reshape(-1, 2, 3)
        self._length = float(
            np.linalg.norm(points[ring] - points[np.roll(ring, 1)], axis=1).sum()
            - np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()
        )
        spent = problem.transmission(offsets) / problem.energy_per_meter
        self._draft = new_draft(ring, points, spent, self._length + spent.sum())
        self._ledger = no_ledger()
        # In a scattered order, the legs gather riders evenly and none is checked too often.
        scattered = np.random.default_rng(0).permutation(len(problem))
        rounding = 1e-6 * self._length / len(problem)
        while len(scattered) and not budget.is_over:
            sensors = scattered[:_ITERATIONS_PER_CALL]
            tried = anneal.straighten(sites, self._draft, self._ledger, dice, sensors, rounding)
            scattered = scattered[tried:]
        self._best = _copy(self._draft)

    @classmethod
    def of(
        cls, problem: Problem, sites: Sites, start: Solution, dice: Dice, budget: Budget
    ) -> "Searcher":
        """Begin with a single tour."""
        end_then_start = len(problem) + np.arange(len(problem.ends))[::-1]
        return cls(problem, sites, np.r_[start.order, end_then_start], start.offsets, dice, budget)

    @property
    def corners(self) -> int:
        """How many sensors bend the tour."""
        return int(self._draft.counts[CORNERS])

    @property
    def iterations_per_trial(self) -> float:
        """An estimate, for a trial that touches ten legs and all their riders."""
        return max(1.0, 10 * len(self._problem) / self.corners / anneal.SENSORS_PER_ITERATION)

    @property
    def energy(self) -> float:
        """The joules of the tour as it stands."""
        return float(self._draft.energy[KEPT] * self._problem.energy_per_meter)

    def cool(
        self, stint: Stint, seeds: Indices, hot: float, cold: float, *, keep_best: bool
    ) -> int:
        """Make trials around `seeds` in turn while the temperature falls. Return the iterations."""
        draft, trials, iterations = self._draft, 0, 0
        while (progress := stint.progress(iterations)) < 1:
            batch = min(_ITERATIONS_PER_CALL, stint.iterations - iterations, stint.iterations / 8)
            near = seeds[(trials + np.arange(math.ceil(batch))) % len(seeds)]
            temperature = hot * (cold / hot) ** progress * self._length / self.corners
            made, counted = anneal.anneal(
                self._sites, draft, self._ledger, self._dice, near, temperature
            )
            trials, iterations = trials + made, iterations + counted
            if keep_best and self._review(stint.budget):
                self._best = _copy(draft)
        return iterations

    def _review(self, budget: Budget) -> bool:
        """Look at the draft after a batch of trials, and say whether it is the best so far."""
        budget.found(self.energy)
        return bool(self._draft.energy[KEPT] < self._best.energy[KEPT])

    def current(self) -> Solution:
        """Return the tour as it stands."""
        return _solution_of(self._problem, self._draft)

    def best(self) -> Solution:
        """Return the best tour that `cool` was asked to keep."""
        return _solution_of(self._problem, self._best)


def _copy(draft: Draft) -> Draft:
    """Copy the tour, and share the lists that only an open trial uses."""
    links, points = draft.links.copy(), draft.points.copy()
    return draft._replace(
        links=links, points=points, counts=draft.counts.copy(), energy=draft.energy.copy()
    )


def ring_of(draft: Draft) -> Indices:
    """List all nodes, riders too, in the order of the ring. It begins at the last corner."""
    points = draft.points[:, :3]
    corners = np.flatnonzero(draft.links[:, HOST] == np.arange(len(points)))
    legs, leg_starts = np.empty(len(points), dtype=np.int64), np.empty((len(corners), 3))
    list_legs(draft, corners[-1], legs)
    leg_starts[legs[corners]] = points[corners]
    along = np.linalg.norm(points - leg_starts[legs], axis=1)
    along[corners] = -1
    return np.lexsort((along, legs))


def _solution_of(problem: Problem, draft: Draft) -> Solution:
    ring, sensors = ring_of(draft), len(problem)
    if len(problem.ends):  # the ring begins at the end node, and may run either way
        ring = ring[2:] if ring[1] == sensors else ring[-2:0:-1]
    return Solution(ring, draft.points[:sensors, :3] - problem.positions)
