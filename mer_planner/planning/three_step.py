"""The algorithm of Goerner, Chakraborty and Sycara, and the two baselines of their paper."""

from dataclasses import replace

import numpy as np

from mer_planner.planning.placement import place_stops
from mer_planner.planning.problem import Problem
from mer_planner.planning.solution import Solution
from mer_planner.planning.tsp import shortest_order


def three_step(problem: Problem, seed: int) -> Solution:
    """Find the paper's minimum energy route."""
    # 1. Order the sensors as a travelling salesman would.
    order = tsp(problem, seed).order
    # 2. For that order, place the stops where motion and transmission cost least.
    offsets = place_stops(problem, order)
    # 3. Order the stops anew. The paper adds half of each end's transmission to an edge, which
    #    adds the same to every tour. A heuristic can do worse than before, so keep the better.
    new_order = shortest_order(problem.positions + offsets, problem.ends, seed)
    return Solution(min(order, new_order, key=lambda o: problem.length(o, offsets)), offsets)


def tsp(problem: Problem, seed: int) -> Solution:
    """Drive to each sensor, or as near to it as the robot may stop."""
    order = shortest_order(problem.positions + problem.nearest, problem.ends, seed)
    return Solution(order, problem.nearest)


def tspn(problem: Problem, seed: int) -> Solution:
    """Drive as little as the order of `tsp` allows, whatever that costs the sensors."""
    order = tsp(problem, seed).order
    motion_only = replace(problem, coefficients=np.zeros(len(problem)), energy_per_meter=1.0)
    return Solution(order, place_stops(motion_only, order))
