"""Step 2 of the paper: the best stop for each sensor, given the order."""

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.placement.conic import place_with_cvxpy
from mer_planner.planning.problem import Problem


def place_stops(problem: Problem, order: Indices) -> Floats:
    """Return the offsets, by sensor, that take the least energy when driven in `order`."""
    if problem.energy_per_meter == 0 or problem.length(order, problem.nearest) == 0:
        return problem.nearest
    offsets = problem.pulled_inside(place_with_cvxpy(problem, order))
    # Where the nearest points are optimal, they are so exactly and not just to a tolerance.
    return min(problem.nearest, offsets, key=lambda choice: problem.energy(order, choice))
