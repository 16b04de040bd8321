"""The default method: the three steps, a search over order and stops together, and step 2 again."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.halts import SAME_STOP, Halts
from mer_planner.planning.limits import Phase, Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.random import new_rng
from mer_planner.planning.regions import THINNEST
from mer_planner.planning.search.parallel import HUGE_TOUR, placed_by_segments, search
from mer_planner.planning.solution import Solution
from mer_planner.planning.threads import run_in_threads, thread_count
from mer_planner.planning.three_step import three_step, tsp_order
from mer_planner.planning.tsp import shortest_order
from mer_planner.planning.tsp.chained import TourSearch, chained_lin_kernighan
from mer_planner.planning.tsp.graph import candidate_graph, greedy_cycle
from mer_planner.planning.ways.detours import Detours

_ITERATIONS_PER_KICK, _KICKS_PER_SECOND = 4, 20_000  # roughly
_SMALL_GAIN = 0.08  # of the length
_SMALL_HALTS = 0.03  # of the energy
MANY_SENSORS = 200  # for more, a table of all the ways round obstacles is slow to make
_REORDERING = 0.5, 30  # a share of the limits, and the most kicks a stop
_WORTH_A_GRAPH = 0.2  # of the limits; for less, a second tour of a huge field is mostly set-up
_AFTER_BLIND = 0.8  # the share of the limits that it leaves
_SITE_SEARCHES = 2  # the second has better places
_FOR_A_RIVAL = 10  # times as long as the first route took; with less, the search needs it all


def refined(problem: Problem, seed: int, stage: Stage) -> Solution:
    """Find a route of little energy within the limits."""
    if problem.energy_per_meter == 0:
        return Solution(_order(problem, problem.nearest, seed, stage, 1.0, 5), problem.nearest)
    progress, began = stage.progress, stage.progress.elapsed
    start = first_route(problem, seed, stage)
    progress.owes_search = needs_search(problem)
    has_time = not stage.is_over and stage.seconds_left > _FOR_A_RIVAL * (progress.elapsed - began)
    if not (progress.owes_search and has_time):
        return improved(problem, start, seed, stage)
    # This search does not begin from the paper's route, so it might end with a worse one.
    order = tsp_order(problem, seed, chained_lin_kernighan)
    rival = three_step(problem, order, seed, chained_lin_kernighan)
    found = improved(problem, start, seed, stage)
    if found.energy(problem) <= rival.energy(problem):
        return found
    return min(rival, rival.placed_anew(problem), key=lambda s: s.energy(problem))


def needs_search(problem: Problem) -> bool:
    """Whether the first route is in an order that ignores obstacles, and a search is quick."""
    return problem.ways.roadmap is not None and len(problem) <= MANY_SENSORS


def first_route(problem: Problem, seed: int, stage: Stage) -> Solution:
    """Find a route to search from. If stops cost something, plan as if they were free and merge."""
    if not problem.ways.are_straight:
        return _first_on_site(problem, seed, stage)
    if not problem.stops_cost:
        return three_steps(problem, seed, stage)
    free, progress = replace(problem, halts=Halts()), stage.progress
    # Covering sensors by legs is the better search, the less the stops cost against the driving.
    field = np.ptp(np.vstack([problem.positions, problem.ends]), axis=0)
    spacing = float(np.linalg.norm(field)) / math.sqrt(2 * len(problem)) + THINNEST
    share = 0.9 * math.exp(
        -problem.halts.energy / problem.energy_per_meter / spacing / _SMALL_HALTS
    )
    # Where few stops can be shared, this is almost a plain travelling salesman problem.
    is_plain = (problem.offset_scales < _SMALL_GAIN * spacing).all()
    early = stage.leaving(0.1 if is_plain else 1 - max(share, 0.1))
    with progress.unreported():
        start = three_steps(free, seed, early)
        start = improved(free, start, seed, early) if share > 0.1 else start
    return start.merged(problem).placed_anew(problem)


def _first_on_site(problem: Problem, seed: int, stage: Stage) -> Solution:
    """Begin as if the ways were straight. For many sensors that search is much the quicker.

    A first tour by the true ways would visit both sides of a wall, which the search seldom undoes.
    """
    progress, ways = stage.progress, problem.ways
    if ways.site.terrain is None and len(problem) > MANY_SENSORS:
        with progress.unreported():
            blind = replace(problem, ways=replace(ways, are_straight=True))
            start = refined(blind, seed, stage.leaving(_AFTER_BLIND)).merged(blind)
        is_allowed = ways.allows(problem.positions + start.offsets)[:, None]
        start = Solution(start.order, np.where(is_allowed, start.offsets, problem.nearest))
        start = reordered(problem, start, seed, stage)
    else:  # hills move every stop, so only the order is of use
        start = Solution(_order(problem, problem.nearest, seed, stage, 0.05, 5), problem.nearest)
    began = progress.elapsed
    start = start.placed_anew(problem)
    progress.finishing_time += 1.6 * (progress.elapsed - began)  # for the last step 2
    return start


def improved(
    problem: Problem, start: Solution, seed: int, stage: Stage, focus: Indices | None = None
) -> Solution:
    """Search from `start`, place the stops of the outcome exactly, and never return worse."""
    stage.progress.found(start.energy(problem))
    if is_trivial(problem, start):
        return start
    if problem.ways.are_straight or focus is not None:
        return start if stage.is_over else _searched(problem, start, seed, stage, focus)
    for number, part in enumerate(stage.searches(_SITE_SEARCHES)):
        start = reordered(problem, start, seed, part) if number else start
        start = _searched(problem, start, seed + 1 - number, part, None)
    return start


def reordered(problem: Problem, start: Solution, seed: int, stage: Stage) -> Solution:
    """Take step 3 round the obstacles. For many stops it finds better orders than the search."""
    if problem.ways.roadmap is None or stage.is_over:
        return start
    points, engine = problem.positions + start.offsets, partial(_tour, stage, *_REORDERING)
    order = shortest_order(points, problem.ends, seed, engine, problem.ways)
    return min(start, replace(start, order=order), key=lambda s: s.energy(problem))


def _searched(
    problem: Problem, start: Solution, seed: int, stage: Stage, focus: Indices | None
) -> Solution:
    found = search(problem, start, seed, stage, focus)
    if _is_huge(problem) and focus is None:
        placed = [placed_by_segments(problem, found[0], seed + 1, stage)]
    else:
        jobs = [partial(s.placed_anew, problem, _changed(start, s, focus)) for s in found]
        placed = run_in_threads(jobs, stage)
    return min(start, *placed, key=lambda solution: solution.energy(problem))


def _changed(start: Solution, found: Solution, focus: Indices | None) -> Indices | None:
    """List the sensors in focus, and those that the search has moved or given new neighbours."""
    if focus is None:
        return None
    has_moved = np.linalg.norm(found.offsets - start.offsets, axis=1) > SAME_STOP
    return np.unique(np.r_[focus, found.rejoined(start), np.flatnonzero(has_moved)])


def _is_huge(problem: Problem) -> bool:
    return len(problem) > HUGE_TOUR and not problem.shares_stops


def is_trivial(problem: Problem, solution: Solution) -> bool:
    """Whether no other order can do better than this solution, whose stops are well placed."""
    has_one_order = problem.energy_per_meter == 0 or len(problem) <= (1 if len(problem.ends) else 3)
    has_one_order &= len(problem) == 1 or not problem.stops_cost
    has_one_order &= problem.ways.are_straight
    least = float(problem.transmission(problem.nearest).sum())
    return has_one_order or solution.energy(problem) <= least * (1 + 1e-9)


def three_steps(problem: Problem, seed: int, stage: Stage) -> Solution:
    """Take the paper's steps, with as much effort on the tours as the sets leave worthwhile."""
    began = stage.progress.elapsed
    # In a huge field the search has few trials a sensor, so the first tour matters more.
    effort = (0.2, 20) if _is_huge(problem) else (0.02, 2)
    order = _order(problem, problem.nearest, seed, stage, *effort)
    ordered = stage.progress.elapsed
    if _is_huge(problem):
        start = placed_by_segments(problem, Solution(order, problem.nearest), seed, stage)
    else:
        start = Solution.placed(problem, order)
    stage.progress.finishing_time += 1.6 * (stage.progress.elapsed - ordered)  # for the last step 2
    stage.progress.found(start.energy(problem))
    is_late = stage.progress.is_cancelled or stage.seconds_left < 2 * (ordered - began)
    if is_late or is_trivial(problem, start):
        return start
    # The less the stops could gain by moving, the more this is a plain travelling salesman problem.
    gain = 1 - problem.length(order, start.offsets) / problem.length(order, problem.nearest)
    share = max(0.9 * math.exp(-gain / _SMALL_GAIN), 0.02)
    if _is_huge(problem) and share < _WORTH_A_GRAPH:
        return start
    new_order = _order(problem, start.offsets, seed, stage, share, 200)
    return min(start, Solution(new_order, start.offsets), key=lambda s: s.energy(problem))


def _order(
    problem: Problem, offsets: Floats, seed: int, stage: Stage, share: float, most: float
) -> Indices:
    """Order the stops, for a share of the limits or `most` kicks a stop, whichever is less."""
    engine = partial(_tour, stage, share, most)
    return shortest_order(problem.positions + offsets, problem.ends, seed, engine)


def _tour(
    stage: Stage,
    share: float,
    most: float,
    points: Floats,
    fixed_edge: bool,
    seed: int,
    detours: Detours,
) -> Indices:
    graph, greedy = candidate_graph(points, fixed_edge, detours), greedy_cycle(points, fixed_edge)
    phase = Phase(stage, share)
    affordable = min(phase.iterations / _ITERATIONS_PER_KICK, phase.seconds * _KICKS_PER_SECOND)
    kicks_per_point = min(most, affordable / len(points))

    def shorten(thread: int) -> TourSearch:
        tour, done = TourSearch(graph, greedy, new_rng(seed, thread)), 0.0
        while not stage.is_over and (tour.kicks == 0 or done < 1):
            tour.advance(kicks_per_point, done)
            used = phase.done(_ITERATIONS_PER_KICK * tour.kicks)
            done = max(used, tour.kicks / (most * len(points)))
        return tour

    jobs = [partial(shorten, thread) for thread in range(thread_count(stage))]
    return min(run_in_threads(jobs, stage), key=lambda tour: tour.best_length).best
