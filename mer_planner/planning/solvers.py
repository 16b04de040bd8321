"""Runs a method on a scenario, and tells why it ended."""

import math
import time
from dataclasses import replace

import numpy as np

from mer_planner.model import Route, Scenario, Tour
from mer_planner.model.bounds import Indices
from mer_planner.model.scenario import time_counts
from mer_planner.planning.exact import GAP, branch_and_bound
from mer_planner.planning.halts import Halts, lifting
from mer_planner.planning.limits import Limits, Progress, Stage
from mer_planner.planning.precompile import load_exact, load_kernels
from mer_planner.planning.problem import Problem
from mer_planner.planning.refined import is_trivial, refined
from mer_planner.planning.replan import is_same_trip, updated
from mer_planner.planning.sensor_regions import UnreachableError
from mer_planner.planning.solution import Solution, lay_out
from mer_planner.planning.three_step import PAPERS_METHODS, tsp_order
from mer_planner.planning.trips.reassignment import reassign
from mer_planner.planning.trips.scheduling import schedule, tours_of
from mer_planner.planning.trips.updating import TripUpdater
from mer_planner.planning.unreachable import within_reach
from mer_planner.planning.ways import Ways

_EXACT_SECONDS = 600.0  # when no limit is given; the tree would otherwise grow until memory ends
_FREE_METRE = 1e-7  # of the energy of a stop


class Solver:
    """Plans for one scenario and seed. The paper's methods share their step 1."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario = within_reach(scenario) if scenario.skip_unreachable else scenario
        self._seed = seed
        self._tsp_order: Indices | None = None

    def solve(
        self, method: str, limits: Limits, progress: Progress, previous: Route | None = None
    ) -> Route:
        """Return the route that a method finds, not yet checked."""
        try:
            return self._solve(method, limits, progress, previous)
        except UnreachableError:
            within_reach(self._scenario)  # names those that fail for other reasons too
            raise

    def _solve(
        self, method: str, limits: Limits, progress: Progress, previous: Route | None
    ) -> Route:
        scenario, seed = self._scenario, self._seed
        if method not in PAPERS_METHODS:
            on_site = not Ways.of(scenario, scenario.positions[0]).are_straight
            load_kernels(on_site or _stops_cost(scenario), on_site)
        if method == "exact":
            load_exact()
        began = time.monotonic()
        problem = Problem.of(scenario)
        # Loading counts against the time limit, but must leave most of it for the search.
        progress.started = max(progress.started, began - limits.seconds / 4)
        # Laying out the stops and checking them takes about as long as making the problem.
        # Merging the stops of sensors that transmit for free adds half as much again.
        factor = 1.7 if problem.coefficients.all() else 2.5
        progress.finishing_time = factor * (time.monotonic() - began)
        progress.fixed_energy, stage = _fixed_energy(scenario), Stage(limits, progress)
        is_limited = scenario.robot.is_limited or scenario.deadline is not None
        if method == "refined" and (len(scenario.fleet) > 1 or is_limited):
            tours, reason = self._trips(problem, stage, previous)
            return replace(Route.of(scenario, method, tours), seed=seed, stop_reason=reason)
        robot = scenario.robot
        progress.fixed_energy += robot.spends(*lifting(robot, *problem.halts.lifts))
        if method in PAPERS_METHODS:
            if self._tsp_order is None:
                self._tsp_order = tsp_order(problem, seed)
            solution, reason = PAPERS_METHODS[method](problem, self._tsp_order, seed), "finished"
        elif method == "exact":
            solution, reason = self._exact(problem, stage)
            solution = solution.merged(problem, joins_close=False)
        else:
            solution, reason = self._refined(problem, stage, previous)
        route = Route.of(scenario, method, [lay_out(scenario, problem, solution, robot)])
        if method == "refined" and _direction_matters(problem):
            back = replace(solution, order=solution.order[::-1])
            other = Route.of(scenario, method, [lay_out(scenario, problem, back, robot)])
            route = min(route, other, key=lambda route: (route.cost, route.duration))
        if solution.lower_bound is not None:
            bound = min(solution.lower_bound + progress.fixed_energy, route.cost)
            route = replace(route, lower_bound=bound)
        return replace(route, seed=seed, stop_reason=reason)

    def _refined(
        self, problem: Problem, stage: Stage, previous: Route | None
    ) -> tuple[Solution, str]:
        if problem.shares_stops and problem.energy_per_meter == 0:  # the search counts in metres
            problem = replace(problem, energy_per_meter=_FREE_METRE * (problem.halts.energy or 1))
        solution, reason = None, "finished"
        if previous is not None and is_same_trip(self._scenario, previous):
            solution = updated(self._scenario, problem, previous, self._seed, stage)
        if solution is None:
            stage, reason = _limited(stage, _usual_iterations(problem))
            solution = refined(problem, self._seed, stage)
        reason = "finished" if is_trivial(problem, solution) else _why(stage, reason)
        return solution.merged(problem), reason

    def _trips(
        self, problem: Problem, stage: Stage, previous: Route | None
    ) -> tuple[list[Tour], str]:
        def plan_share(time_share: float, share: Scenario) -> Route:
            limits = Limits(time_share * stage.seconds_left, stage.limits.iterations)
            progress = Progress(cancelled=stage.progress.cancelled)
            # What one robot cannot reach, another may.
            solver = Solver(replace(share, skip_unreachable=False), self._seed)
            return solver.solve("refined", limits, progress)

        scenario = self._scenario
        if previous and previous.robots == scenario.fleet and previous.frame == scenario.frame:
            updater = TripUpdater(scenario, problem, previous, self._seed, stage)
            if len(scenario.fleet) > 1:
                tours = reassign(scenario, previous, updater.update, plan_share)
            else:
                tours = updater.update(0, np.arange(len(problem)), scenario.deadline)
            if tours:
                return tours, _why(stage, "finished")
        # Few sensors can still be shared out in many ways, and more trials cost little there.
        usual = max(_usual_iterations(problem), min(1500 * len(problem), 40_000))
        stage, reason = _limited(stage, usual)
        found = schedule(scenario, problem, self._seed, stage)
        return tours_of(scenario, problem, found), _why(stage, reason)

    def _exact(self, problem: Problem, stage: Stage) -> tuple[Solution, str]:
        given, progress = stage.limits, stage.progress
        seconds = given.seconds if math.isfinite(given.seconds) else _EXACT_SECONDS
        half = Limits(seconds / 2, min(given.iterations, _usual_iterations(problem)))
        with progress.unreported():
            solution = refined(problem, self._seed, Stage(half, progress))
        progress.found(energy := solution.energy(problem))
        if is_trivial(problem, solution):
            return replace(solution, lower_bound=energy * (1 - GAP)), "optimal"
        solution = branch_and_bound(problem, solution, Stage(Limits(seconds), progress))
        is_optimal = (solution.lower_bound or 0.0) >= solution.energy(problem) * (1 - GAP)
        return solution, "optimal" if is_optimal else _why(stage, "time_limit")


def _stops_cost(scenario: Scenario) -> bool:
    """Whether stops take energy, or time where that counts."""
    is_timed = time_counts(scenario)
    return any(h.duration if is_timed else h.energy for h in map(Halts.of, scenario.fleet))


def _direction_matters(problem: Problem) -> bool:
    """Whether a closed tour may cost less the other way round, since it sinks more slowly."""
    up, down = problem.ways.steepness
    is_closed = bool((problem.ends[:1] == problem.ends).all())
    return is_closed and up != down and not problem.ways.are_straight


def _fixed_energy(scenario: Scenario) -> float:
    """Return what every route spends, whatever its order and its stops."""
    robot = min(scenario.fleet, key=lambda robot: robot.spends(0, 1))
    return math.fsum(
        scenario.sensor_weight * sensor.radio.fixed_energy + robot.spends(0, sensor.dwell)
        for sensor in scenario.sensors
    )


def _usual_iterations(problem: Problem) -> int:
    """Choose the effort when the caller sets no limit: a count, so that the route repeats."""
    return min(400 * len(problem), 200_000 + 15 * len(problem))


def _limited(stage: Stage, usual: int) -> tuple[Stage, str]:
    """Take the usual iterations if no limit is given, and name what will end the search."""
    if stage.limits == Limits():
        return replace(stage, limits=Limits(iterations=usual, stops_early=True)), "finished"
    return stage, "iteration_limit" if math.isfinite(stage.limits.iterations) else "time_limit"


def _why(stage: Stage, usual: str) -> str:
    return "cancelled" if stage.progress.is_cancelled else "time_limit" if stage.is_over else usual
