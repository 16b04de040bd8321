"""The default method: the three steps, a search over order and stops together, and step 2 again."""

import math
from functools import partial

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.budget import Budget
from mer_planner.planning.chance import new_dice
from mer_planner.planning.placement import place_stops
from mer_planner.planning.problem import Problem
from mer_planner.planning.search.lanes import search
from mer_planner.planning.solution import Solution
from mer_planner.planning.tsp import shortest_order
from mer_planner.planning.tsp.chained import TourSearch
from mer_planner.planning.tsp.graph import candidate_graph, greedy_cycle

_ITERATIONS_PER_KICK, _KICKS_PER_SECOND = 4, 20_000  # roughly
_SMALL_GAIN = 0.08  # of the length
_MENDING_ITERATIONS = 15  # for each sensor near a change


def refined(problem: Problem, seed: int, budget: Budget) -> Solution:
    """Find a route of little energy within the budget."""
    if problem.energy_per_meter == 0:
        return Solution(_order(problem, problem.nearest, seed, budget, 1.0, 5), problem.nearest)
    return improved(problem, three_steps(problem, seed, budget), seed, budget)


def mended(
    problem: Problem, start: Solution, focus: Indices, seed: int, budget: Budget
) -> Solution:
    """Improve a route that was good before a change, only around the sensors in `focus`."""
    if len(focus) == 0:
        return start
    budget.iterations = min(
        budget.iterations, _MENDING_ITERATIONS * len(focus), usual_iterations(problem)
    )
    return improved(problem, start, seed, budget, focus)


def usual_iterations(problem: Problem) -> int:
    """Choose the effort when the caller sets no limit: a count, so that the route repeats."""
    return min(400 * len(problem), 200_000 + 15 * len(problem))


def improved(
    problem: Problem, start: Solution, seed: int, budget: Budget, focus: Indices | None = None
) -> Solution:
    """Search from `start`, place the stops of the outcome exactly, and never return worse."""
    budget.found(start.energy(problem))
    if budget.is_over or is_trivial(problem, start):
        return start
    found = search(problem, start, seed, budget, focus)
    placed = budget.run([partial(_placed, problem, solution.order) for solution in found])
    return min(start, *placed, key=lambda solution: solution.energy(problem))


def is_trivial(problem: Problem, solution: Solution) -> bool:
    """Whether no other order can do better than this solution, whose stops are well placed."""
    has_one_order = problem.energy_per_meter == 0 or len(problem) <= (1 if len(problem.ends) else 3)
    least = float(problem.transmission(problem.nearest).sum())
    return has_one_order or solution.energy(problem) <= least * (1 + 1e-9)


def _placed(problem: Problem, order: Indices) -> Solution:
    return Solution(order, place_stops(problem, order))


def three_steps(problem: Problem, seed: int, budget: Budget) -> Solution:
    """Take the paper's steps, with as much effort on the tours as the sets leave worthwhile."""
    began = budget.elapsed
    order = _order(problem, problem.nearest, seed, budget, 0.02, 2)
    ordered = budget.elapsed
    start = _placed(problem, order)
    budget.reserve += 1.6 * (budget.elapsed - ordered)  # for the last step 2
    budget.found(start.energy(problem))
    if budget.halted or budget.seconds_left < 2 * (ordered - began) or is_trivial(problem, start):
        return start
    # The less the stops could gain by moving, the more this is a plain travelling salesman problem.
    gain = 1 - problem.length(order, start.offsets) / problem.length(order, problem.nearest)
    share = max(0.9 * math.exp(-gain / _SMALL_GAIN), 0.02)
    new_order = _order(problem, start.offsets, seed, budget, share, 200)
    return min(start, Solution(new_order, start.offsets), key=lambda s: s.energy(problem))


def _order(
    problem: Problem, offsets: Floats, seed: int, budget: Budget, share: float, most: float
) -> Indices:
    """Order the stops, for a share of the budget or `most` kicks a stop, whichever is less."""
    engine = partial(_tour, budget, share, most)
    return shortest_order(problem.positions + offsets, problem.ends, seed, engine)


def _tour(
    budget: Budget, share: float, most: float, points: Floats, tied: bool, seed: int
) -> Indices:
    graph, greedy = candidate_graph(points, tied), greedy_cycle(points, tied)
    stint = budget.stint(share)
    affordable = min(stint.iterations / _ITERATIONS_PER_KICK, stint.seconds * _KICKS_PER_SECOND)
    kicks_per_point = min(most, affordable / len(points))

    def shorten(lane: int) -> TourSearch:
        tour, progress = TourSearch(graph, greedy, new_dice(seed, lane)), 0.0
        while not budget.is_over and (tour.kicks == 0 or progress < 1):
            tour.advance(kicks_per_point, progress)
            used = stint.progress(_ITERATIONS_PER_KICK * tour.kicks)
            progress = max(used, tour.kicks / (most * len(points)))
        return tour

    tours = budget.run([partial(shorten, lane) for lane in range(budget.lanes)])
    return min(tours, key=lambda tour: tour.best_length).best
