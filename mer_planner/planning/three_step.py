"""The algorithm of Goerner, Chakraborty and Sycara, and the two baselines of their paper."""

from collections.abc import Callable

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.problem import Problem
from mer_planner.planning.solution import Solution
from mer_planner.planning.tsp import Engine, shortest_order


def tsp_order(problem: Problem, seed: int, engine: Engine | None = None) -> Indices:
    """Step 1 of all three methods: order the sensors as a travelling salesman would."""
    return _shortest_order(problem, problem.nearest, seed, engine)


def three_step(
    problem: Problem, order: Indices, seed: int, engine: Engine | None = None
) -> Solution:
    """Find the paper's minimum energy route from the order of step 1."""
    # 2. For that order, place the stops where motion and transmission cost least.
    offsets = Solution.placed(problem, order).offsets
    # 3. Order the stops anew. The paper adds half of each end's transmission to an edge, which
    #    adds the same to every tour. A heuristic can do worse than before, so keep the better.
    new_order = _shortest_order(problem, offsets, seed, engine)
    return Solution(min(order, new_order, key=lambda o: problem.length(o, offsets)), offsets)


def tsp(problem: Problem, order: Indices, _seed: int) -> Solution:
    """Drive to each sensor, or as near to it as the robot may stop."""
    return Solution(order, problem.nearest)


def tspn(problem: Problem, order: Indices, _seed: int) -> Solution:
    """Drive as little as the order allows, whatever that costs the sensors."""
    return Solution.placed(problem.motion_only(), order)


def _shortest_order(problem: Problem, offsets: Floats, seed: int, engine: Engine | None) -> Indices:
    return shortest_order(problem.positions + offsets, problem.ends, seed, engine, problem.ways)


PAPERS_METHODS: dict[str, Callable[[Problem, Indices, int], Solution]] = {
    "three-step": three_step,
    "tsp": tsp,
    "tspn": tspn,
}
