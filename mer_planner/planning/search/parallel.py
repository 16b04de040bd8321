"""How the search uses its time and its cores."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.limits import Phase, Stage
from mer_planner.planning.placement import place_stops
from mer_planner.planning.places import Focus
from mer_planner.planning.problem import Problem
from mer_planner.planning.random import Rng, new_rng
from mer_planner.planning.search.searcher import Searcher, TourSearcher
from mer_planner.planning.search.sensor_table import sensor_table
from mer_planner.planning.solution import Solution
from mer_planner.planning.threads import run_in_threads, thread_count

AnySearcher = TypeVar("AnySearcher", bound=Searcher)

# Temperatures, in mean legs.
_FINAL, LOW, _HIGHEST = 0.003, 0.025, 0.5
_QUENCH = 0.05  # the share of a cooling that goes from the low temperature to the final one
_TEMPERATURE_SCALE = 0.02  # for one trial a vertex; it grows with the root of their number
TRIALS_PER_SECOND = 80_000  # only to choose temperatures, so it need not be exact
_LONGEST_COOLING = 5000  # trials per vertex, beyond which a fresh start does more
LONG_TOUR = 2000  # sensors, beyond which each thread takes a segment and not the whole tour
HUGE_TOUR = 20_000  # sensors, beyond which any pass over the whole tour takes seconds
_SEGMENT_STEPS, _HUGE_TOUR_STEPS = 8, 4
_PLACED_AT_ONCE = 4000  # sensors of a huge tour; so many stay in the processor's cache
_SAME = 1e-3  # relative difference in energy below which two tours count as one


def search(
    problem: Problem, start: Solution, seed: int, stage: Stage, focus: Indices | None = None
) -> list[Solution]:
    """Improve on `start`, everywhere or just around the sensors in `focus`."""
    if focus is None and len(problem) > LONG_TOUR:
        return [_by_segments(problem, start, seed, stage)]
    targets = start.order if focus is None else focus
    near, began = None if focus is None else Focus(focus, start.order), stage.progress.elapsed
    make = partial(TourSearcher, problem, sensor_table(problem, start.offsets, seed, near), start)
    stage = stage if problem.ways.are_straight else stage.prepared(began)
    extent = len(targets) / len(problem)
    searchers = anneal_in_parallel([make] * thread_count(stage), targets, extent, seed, stage)
    return [searcher.best() for searcher in searchers]


def anneal_in_parallel(
    makers: Sequence[Callable[[Rng, Stage], AnySearcher]],
    targets: Indices,
    extent: float,
    seed: int,
    stage: Stage,
) -> list[AnySearcher]:
    """Let searchers anneal side by side, around `targets`: that `extent` of all sensors."""
    jobs = [partial(make, new_rng(seed, thread), stage) for thread, make in enumerate(makers)]
    searchers = run_in_threads(jobs, stage)
    size = searchers[0].vertices * searchers[0].iterations_per_trial * extent
    trials_per_vertex, left = expected_trials(stage) * searchers[0].threads / size, 1.0

    def cool(share: float, hot: float, cold: float) -> None:
        phase = Phase(stage, share)
        jobs = [partial(s.cool, phase, targets, hot, cold, keep_best=True) for s in searchers]
        stage.progress.iterations += max(run_in_threads(jobs, stage))

    for number, share in enumerate(_coolings(trials_per_vertex)):
        best_before = stage.progress.energy
        # Shares are of what is left by then, so that an overrun is made up for.
        main = (1 - _QUENCH) * share
        cool(main / left, searchers[0].heat * _start_temperature(share * trials_per_vertex), LOW)
        cool((share - main) / (left - main), LOW, _FINAL)
        left -= share
        is_same = all(abs(s.energy - best_before) <= _SAME * best_before for s in searchers)
        if stage.is_over or (stage.limits.stops_early and is_same and number > 0):
            break
    return searchers


def expected_trials(stage: Stage) -> float:
    """Estimate how many trials each thread can still make."""
    if math.isfinite(stage.limits.iterations):
        return stage.iterations_left
    return stage.seconds_left * TRIALS_PER_SECOND


def _start_temperature(trials_per_vertex: float) -> float:
    """Choose the first temperature: the more trials a vertex gets, the higher."""
    return float(np.clip(_TEMPERATURE_SCALE * math.sqrt(trials_per_vertex), LOW, _HIGHEST))


def _coolings(trials_per_vertex: float) -> list[float]:
    """Share out the effort. Two short coolings come first, so that an early end has a result."""
    slow = min(1 + int(trials_per_vertex / _LONGEST_COOLING), 100)
    return [0.02, 0.08, *[0.9 / slow] * slow]


def _by_segments(problem: Problem, tour: Solution, seed: int, stage: Stage) -> Solution:
    """Cut a long tour into a segment for each thread, and cut it elsewhere at each step."""
    threads, generator = min(thread_count(stage), len(problem) // 500), np.random.default_rng(seed)
    hot = _start_temperature(expected_trials(stage) * threads / len(problem))
    steps = _HUGE_TOUR_STEPS if len(problem) > HUGE_TOUR else _SEGMENT_STEPS
    temperatures = [*np.geomspace(hot, LOW * 0.8, steps).tolist(), _FINAL]
    best = tour
    for step, span in enumerate(pairwise(temperatures)):
        if stage.is_over:
            break
        phase = Phase(stage, 1 / (steps - step))
        path, segments = _cut(problem, tour, threads, generator)
        jobs = [
            partial(_cool, part, tour.offsets[sensors], new_rng(seed, step, thread), phase, *span)
            for thread, (sensors, part) in enumerate(segments)
        ]
        offsets, results = tour.offsets.copy(), run_in_threads(jobs, stage)
        for (sensors, _), (result, _) in zip(segments, results, strict=True):
            offsets[sensors] = result.offsets
            sensors[:] = sensors[result.order]  # a view, so this rewrites the path
        stage.progress.iterations += max(trials for _, trials in results)
        tour = Solution(path[1:-1] if len(problem.ends) else path[:-1], offsets)
        best = min(best, tour, key=lambda choice: choice.energy(problem))
        stage.progress.found(best.energy(problem))
    return best


def placed_by_segments(problem: Problem, tour: Solution, seed: int, stage: Stage) -> Solution:
    """Take step 2 on all cores, for a huge tour with straight legs. A few stops stay put."""
    pieces, generator = len(problem) // _PLACED_AT_ONCE, np.random.default_rng(seed)
    segments, offsets = (
        _cut(problem, tour, pieces, generator)[1],
        problem.pulled_inside(tour.offsets),
    )

    def place(first: int) -> None:
        for sensors, part in segments[first :: thread_count(stage)]:
            offsets[sensors] = place_stops(part, np.arange(len(part)))

    run_in_threads([partial(place, first) for first in range(thread_count(stage))], stage)
    return Solution(tour.order, offsets)


def _cut(
    problem: Problem, tour: Solution, pieces: int, generator: np.random.Generator
) -> tuple[Indices, list[tuple[Indices, Problem]]]:
    """Return the tour as a path, and its segments between nodes that stay put, as views of it."""
    count = len(problem)
    if len(problem.ends):
        path = np.r_[count, tour.order, count + 1]
    else:
        order = np.roll(tour.order, generator.integers(count))
        path = np.r_[order, order[0]]
    shares = (np.arange(1, pieces) + generator.uniform(-0.15, 0.15, pieces - 1)) / pieces
    cuts = [0, *(shares * count).astype(int).tolist(), len(path) - 1]
    points = np.vstack([problem.positions + tour.offsets, problem.ends])
    return path, [
        (path[a + 1 : b], problem.part(path[a + 1 : b], points[path[[a, b]]]))
        for a, b in pairwise(cuts)
    ]


def _cool(
    part: Problem, offsets: Floats, rng: Rng, phase: Phase, hot: float, cold: float
) -> tuple[Solution, int]:
    order = np.arange(len(part))
    table = sensor_table(part, offsets)
    searcher = TourSearcher(part, table, Solution(order, offsets), rng, phase.stage)
    targets = np.roll(order, int(rng[0]) % len(part))
    trials = searcher.cool(phase, targets, hot, cold, keep_best=False)
    return searcher.current(), trials
