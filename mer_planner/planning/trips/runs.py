"""Runs of the search over trips: from which starts, on which threads, and with what outcome."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, islice

import numpy as np

from mer_planner.planning.limits import Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.search.parallel import anneal_in_parallel
from mer_planner.planning.threads import run_in_threads, thread_count
from mer_planner.planning.trips.fitting import fitted
from mer_planner.planning.trips.fleet import Draft, Fleet, Schedule
from mer_planner.planning.trips.searcher import FleetSearcher, Start

_AFTER_SHORT_RUNS = 0.4  # the share of the limits that they leave
_SITE_RUNS, _FIRST_CAUTION = 3, 0.99
_SHARED_SEARCH = 1500  # sensors, beyond which the threads share out the trips of one search
_TARGETS_IN_A_ROW = 8


def ranked(
    problem: Problem, fleet: Fleet, choices: Iterable[Draft], stage: Stage
) -> list[Schedule]:
    """Fit each choice of trips, and sort them with the best first."""
    jobs = {}
    for trips, offsets in choices:
        shared = problem.shared(offsets)
        key = *((t.robot, t.order.tobytes()) for t in trips), shared is None or shared.tobytes()
        jobs[key] = partial(fitted, problem, fleet, trips, stage, shared)
    return sorted(run_in_threads(list(jobs.values()), stage), key=fleet.rank)


def multi_start(
    problem: Problem, fleet: Fleet, starts: Sequence[Schedule], runs: int, seed: int, stage: Stage
) -> Schedule:
    """Search briefly from several starts, as a search seldom moves whole trips; then the best."""
    found, early = [], stage.leaving(_AFTER_SHORT_RUNS)
    for run in range(runs if runs > 1 else 0):
        own = starts[run : 2 * runs : runs] or starts
        part = early.leaving(1 - 1 / (runs - run))
        found.append(searched(problem, fleet, own, seed + run + 1, part))
    return searched(problem, fleet, sorted(found, key=fleet.rank) or starts, seed, stage)


def searched(
    problem: Problem, fleet: Fleet, starts: Sequence[Schedule], seed: int, stage: Stage
) -> Schedule:
    """Search from the best few of `starts`, one to a thread, and never return worse."""
    if not fleet.minimises_time and not starts[0].overrun:
        stage.progress.found(starts[0].energy)
    if problem.ways.are_straight:
        if stage.is_over:
            return starts[0]
        found = _annealed(problem, fleet, starts[: thread_count(stage)], seed, stage)
        return min(starts[0], found, key=fleet.rank)
    # The search only estimates the ways. Where its trips prove too long, it must use less.
    best, caution = starts[0], _FIRST_CAUTION
    for run, part in enumerate(stage.searches(_SITE_RUNS)):
        found = _annealed(problem, replace(fleet, caution=caution), [best], seed + run, part)
        best = min(best, found, key=fleet.rank)
        caution *= _FIRST_CAUTION * (1 - min(found.overrun, 0.2)) if found.overrun else 1.0
    return best


def _annealed(
    problem: Problem, fleet: Fleet, starts: Sequence[Schedule], seed: int, stage: Stage
) -> Schedule:
    threads, began = thread_count(stage), stage.progress.elapsed
    prepared = (Start.of(problem, fleet, (start.trips, start.offsets), seed) for start in starts)
    if len(problem) > _SHARED_SEARCH and (pairs := len(starts[0].trips) // 2) > 1:
        makers = [partial(FleetSearcher, fleet, next(prepared), min(threads, pairs))]
    else:
        makers = [partial(FleetSearcher, fleet, s, 1) for s in islice(cycle(prepared), threads)]
    stage = stage if problem.ways.are_straight else stage.prepared(began)
    # Runs of sensors in a row stay in the cache, and short ones reach all trips between updates.
    row = np.concatenate([trip.order for trip in starts[0].trips])
    runs = np.random.default_rng(seed).permutation(len(row) // _TARGETS_IN_A_ROW + 1)
    targets = row[np.argsort(runs[np.arange(len(row)) // _TARGETS_IN_A_ROW], kind="stable")]
    stage = replace(stage, limits=stage.limits._replace(stops_early=False))
    searchers = anneal_in_parallel(makers, targets, 1.0, seed, stage)
    outcomes = (draft for searcher in searchers for draft in searcher.outcomes())
    return ranked(problem, fleet, outcomes, stage)[0]
