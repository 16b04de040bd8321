"""Runs a method on a scenario, and tells why it ended."""

import math
import time
from dataclasses import replace

from mer_planner.model import Route, Scenario, Tour
from mer_planner.planning import three_step
from mer_planner.planning.budget import Budget
from mer_planner.planning.exact import GAP, branch_and_bound
from mer_planner.planning.precompile import load_kernels
from mer_planner.planning.problem import Problem
from mer_planner.planning.refined import is_trivial, mended, refined, usual_iterations
from mer_planner.planning.replan import carry_over
from mer_planner.planning.solution import Solution
from mer_planner.planning.trips.scheduling import schedule, tours_of
from mer_planner.planning.trips.standing import keeping_shares

_PAPERS_METHODS = {
    "three-step": three_step.three_step,
    "tsp": three_step.tsp,
    "tspn": three_step.tspn,
}
_EXACT_SECONDS = 600.0  # when no limit is given; the tree would otherwise grow until memory ends


def solve(
    scenario: Scenario, method: str, seed: int, budget: Budget, previous: Route | None
) -> Route:
    """Return the route that a method finds, not yet checked."""
    if method not in _PAPERS_METHODS:
        load_kernels()
        # Loading counts against the time limit, but must leave most of it for the search.
        budget.started = max(budget.started, time.monotonic() - budget.seconds / 4)
    began = budget.elapsed
    problem = Problem.of(scenario)
    # Laying out the stops and checking them takes about as long as that did.
    budget.reserve = 1.7 * (budget.elapsed - began)
    idle_power = min(robot.idle_power for robot in scenario.fleet)
    budget.fixed_energy = math.fsum(
        scenario.sensor_weight * sensor.radio.fixed_energy + idle_power * sensor.dwell
        for sensor in scenario.sensors
    )

    if method == "refined" and (len(scenario.fleet) > 1 or scenario.robot.battery is not None):
        tours, reason = _trips(scenario, problem, seed, budget, previous)
        return replace(Route.of(scenario, method, tours), seed=seed, stop_reason=reason)
    if method in _PAPERS_METHODS:
        solution, reason = _PAPERS_METHODS[method](problem, seed), "finished"
    elif method == "exact":
        solution, reason = _exact(problem, seed, budget)
    else:
        solution, reason = _refined(scenario, problem, seed, budget, previous)
    route = Route.of(scenario, method, [solution.tour(scenario, problem)])
    if solution.lower_bound is not None:
        bound = min(solution.lower_bound + budget.fixed_energy, route.cost)
        route = replace(route, lower_bound=bound)
    return replace(route, seed=seed, stop_reason=reason)


def _refined(
    scenario: Scenario, problem: Problem, seed: int, budget: Budget, previous: Route | None
) -> tuple[Solution, str]:
    if previous is not None and (carried := carry_over(scenario, problem, previous)):
        solution, reason = mended(problem, *carried, seed, budget), "finished"
    else:
        reason = _settle_limit(budget, usual_iterations(problem))
        solution = refined(problem, seed, budget)
    return solution, "finished" if is_trivial(problem, solution) else _why_ended(budget, reason)


def _trips(
    scenario: Scenario, problem: Problem, seed: int, budget: Budget, previous: Route | None
) -> tuple[list[Tour], str]:
    def plan_share(share: Scenario, time: float) -> Route:
        seconds = time * max(budget.seconds_left, 0.0)
        own = Budget(seconds, budget.iterations, cancelled=budget.cancelled)
        return solve(share, "refined", seed, own, None)

    is_fleet = len(scenario.fleet) > 1
    if is_fleet and previous and (tours := keeping_shares(scenario, previous, plan_share)):
        return tours, "finished"
    # Few sensors can still be shared out in many ways, and more trials cost little there.
    reason = _settle_limit(budget, max(usual_iterations(problem), min(1500 * len(problem), 40_000)))
    return tours_of(scenario, problem, schedule(scenario, problem, seed, budget)), _why_ended(
        budget, reason
    )


def _settle_limit(budget: Budget, usual: int) -> str:
    """Choose the effort if the caller has not, and name the limit that will end the search."""
    if math.isinf(min(budget.seconds, budget.iterations)):
        budget.iterations, budget.stops_when_easy = usual, True
        return "finished"
    return "iteration_limit" if math.isfinite(budget.iterations) else "time_limit"


def _why_ended(budget: Budget, limit: str) -> str:
    return "cancelled" if budget.halted else "time_limit" if budget.is_over else limit


def _exact(problem: Problem, seed: int, budget: Budget) -> tuple[Solution, str]:
    if math.isinf(budget.seconds):
        budget.seconds = _EXACT_SECONDS
    iterations = min(budget.iterations, usual_iterations(problem))
    first_half = replace(budget, seconds=budget.seconds / 2, iterations=iterations)
    first_half.on_progress = None
    solution = refined(problem, seed, first_half)
    budget.halted = first_half.halted
    budget.found(energy := solution.energy(problem))
    if is_trivial(problem, solution):
        return replace(solution, lower_bound=energy * (1 - GAP)), "optimal"
    solution = branch_and_bound(problem, solution, budget)
    if (solution.lower_bound or 0.0) >= solution.energy(problem) * (1 - GAP):
        return solution, "optimal"
    return solution, "cancelled" if budget.halted else "time_limit"
