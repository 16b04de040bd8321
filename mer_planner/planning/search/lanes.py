"""How the search uses its time and its cores."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle, pairwise
from typing import TypeVar

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.budget import Budget, Stint
from mer_planner.planning.chance import Dice, new_dice
from mer_planner.planning.problem import Problem
from mer_planner.planning.search.searcher import Searcher
from mer_planner.planning.search.sites import sites_of
from mer_planner.planning.solution import Solution

Rival = TypeVar("Rival", bound=Searcher)

# Temperatures, in mean legs.
_FROZEN, _COLD, _HOTTEST = 0.003, 0.025, 0.5
_HEAT = 0.02  # for one trial a corner; it grows with the root of their number
_TRIALS_PER_SECOND = 80_000  # only to choose temperatures, so it need not be exact
_DEEPEST = 5000  # trials per corner, beyond which a fresh start does more than slower cooling
MOST_FOR_RIVALS = 2000  # sensors
_STRETCH_STAGES = 8
_SAME = 1e-3  # relative difference in energy below which two tours count as one


def search(
    problem: Problem, start: Solution, seed: int, budget: Budget, focus: Indices | None = None
) -> list[Solution]:
    """Improve on `start`, everywhere or just around the sensors in `focus`."""
    if focus is None and len(problem) > MOST_FOR_RIVALS:
        return [_by_stretches(problem, start, seed, budget)]
    seeds = start.order if focus is None else focus
    make = partial(Searcher.of, problem, sites_of(problem), start)
    return [
        rival.best()
        for rival in cool_rivals([make], seeds, len(seeds) / len(problem), seed, budget)
    ]


def cool_rivals(
    makers: Sequence[Callable[[Dice, Budget], Rival]],
    seeds: Indices,
    extent: float,
    seed: int,
    budget: Budget,
) -> list[Rival]:
    """Let each lane anneal by itself, around `seeds`, which are that `extent` of all sensors.

    The lanes take their searchers from `makers` in turn.
    """
    lanes = zip(range(budget.lanes), cycle(makers), strict=False)
    rivals = budget.run([partial(make, new_dice(seed, lane), budget) for lane, make in lanes])
    size = rivals[0].corners * rivals[0].iterations_per_trial * extent
    depth, left = expected_trials(budget) / size, 1.0

    def cool(share: float, hot: float, cold: float) -> None:
        stint = budget.stint(share)
        jobs = [partial(rival.cool, stint, seeds, hot, cold, keep_best=True) for rival in rivals]
        budget.iterations_done += max(budget.run(jobs))

    for number, share in enumerate(_coolings(depth)):
        record = budget.energy
        # Shares are of what is left by then, so that an overrun is made up for.
        cool(0.95 * share / left, _heat(share * depth), _COLD)
        cool(0.05 * share / (left - 0.95 * share), _COLD, _FROZEN)
        left -= share
        came_back = all(abs(rival.energy - record) <= _SAME * record for rival in rivals)
        if budget.is_over or (budget.stops_when_easy and came_back and number > 0):
            break
    return rivals


def expected_trials(budget: Budget) -> float:
    """Estimate how many trials each lane can still make."""
    if math.isfinite(budget.iterations):
        return budget.iterations_left
    return max(budget.seconds_left, 0.0) * _TRIALS_PER_SECOND


def _heat(depth: float) -> float:
    """Choose the first temperature: the more trials a corner gets, the more can be melted."""
    return float(np.clip(_HEAT * math.sqrt(depth), _COLD, _HOTTEST))


def _coolings(depth: float) -> list[float]:
    """Share out the effort. Two short coolings come first, so that an early end has a result."""
    slow = min(1 + int(depth / _DEEPEST), 100)
    return [0.02, 0.08, *[0.9 / slow] * slow]


def _by_stretches(problem: Problem, tour: Solution, seed: int, budget: Budget) -> Solution:
    """Cut a long tour into a stretch for each lane, and cut it elsewhere at each stage."""
    lanes, random = min(budget.lanes, len(problem) // 500), np.random.default_rng(seed)
    hot = _heat(expected_trials(budget) * lanes / len(problem))
    temperatures = [*np.geomspace(hot, _COLD * 0.8, _STRETCH_STAGES).tolist(), _FROZEN]
    best = tour
    for stage, (first, last) in enumerate(pairwise(temperatures)):
        if budget.is_over:
            break
        stint = budget.stint(1 / (_STRETCH_STAGES - stage))
        path, cuts = _cut(problem, tour.order, lanes, random)
        points = np.vstack([problem.positions + tour.offsets, problem.ends])
        stretches = [
            (path[a + 1 : b], problem.part(path[a + 1 : b], points[path[[a, b]]]))
            for a, b in pairwise(cuts)
        ]
        jobs = [
            partial(
                _cool, part, tour.offsets[sensors], new_dice(seed, stage, lane), stint, first, last
            )
            for lane, (sensors, part) in enumerate(stretches)
        ]
        offsets, results = tour.offsets.copy(), budget.run(jobs)
        for (sensors, _), (result, _) in zip(stretches, results, strict=True):
            offsets[sensors] = result.offsets
            sensors[:] = sensors[result.order]  # a view, so this rewrites the path
        budget.iterations_done += max(trials for _, trials in results)
        tour = Solution(path[1:-1] if len(problem.ends) else path[:-1], offsets)
        best = min(best, tour, key=lambda choice: choice.energy(problem))
        budget.found(best.energy(problem))
    return best


def _cut(
    problem: Problem, order: Indices, lanes: int, random: np.random.Generator
) -> tuple[Indices, list[int]]:
    """Return the tour as a path between fixed nodes, and the places of all nodes that stay put."""
    count = len(problem)
    if len(problem.ends):
        path = np.r_[count, order, count + 1]
    else:
        order = np.roll(order, random.integers(count))
        path = np.r_[order, order[0]]
    shares = (np.arange(1, lanes) + random.uniform(-0.15, 0.15, lanes - 1)) / lanes
    return path, [0, *(shares * count).astype(int).tolist(), len(path) - 1]


def _cool(
    part: Problem, offsets: Floats, dice: Dice, stint: Stint, hot: float, cold: float
) -> tuple[Solution, int]:
    order = np.arange(len(part))
    searcher = Searcher.of(part, sites_of(part), Solution(order, offsets), dice, stint.budget)
    trials = searcher.cool(
        stint, np.roll(order, int(dice[0]) % len(part)), hot, cold, keep_best=False
    )
    return searcher.current(), trials
