from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from mer_planner import plan, random_scenario
from mer_planner.planning.exact import branch_and_bound
from mer_planner.planning.limits import Progress, Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.solution import Solution


@pytest.mark.parametrize("seed", range(2))
def test_from_the_worst_order_it_finds_what_brute_force_does(mixed_network, setting, seed):
    problem = Problem.of(mixed_network(6, seed, setting))
    every = [Solution.placed(problem, np.array(order)) for order in permutations(range(6))]
    every.sort(key=lambda solution: solution.energy(problem))
    found, least = (branch_and_bound(problem, every[-1], Stage()), every[0].energy(problem))
    assert found.energy(problem) == pytest.approx(least, rel=2e-6)
    assert least * (1 - 3e-6) <= found.lower_bound <= least * (1 + 1e-8)


def test_refined_finds_the_proved_optimum_of_a_small_network(mixed_network, setting):
    scenario = mixed_network(11, 6, setting)
    optimum = plan(scenario, "exact", iteration_limit=1)
    assert optimum.stop_reason == "optimal"
    assert optimum.lower_bound == pytest.approx(optimum.energy.total, rel=2e-6)
    assert plan(scenario).energy.total == pytest.approx(optimum.energy.total, rel=1e-4)


@pytest.mark.parametrize("polls", [1, 10, 100])
def test_cut_short_its_bound_is_still_true(polls):
    scenario = random_scenario(11)
    problem, progress, left = Problem.of(scenario), Progress(), iter(range(polls))
    progress.poll = lambda _: setattr(progress, "is_cancelled", next(left, None) is None)
    start = Solution.placed(problem, np.arange(11))
    found = branch_and_bound(problem, start, Stage(progress=progress))
    assert progress.is_cancelled
    assert 0 <= found.lower_bound < plan(scenario, "exact").energy.total


def test_out_of_time_it_says_so_and_counts_the_fixed_energies():
    scenario = random_scenario(80)
    sensors = [replace(s, radio=replace(s.radio, fixed_energy=10)) for s in scenario.sensors]
    route = plan(replace(scenario, sensors=sensors), "exact", time_limit=0.5)
    assert route.stop_reason == "time_limit"
    assert 800 <= route.lower_bound < route.energy.total
