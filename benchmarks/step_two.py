"""Time step 2: the structured solver against cvxpy with Clarabel, on the same order."""

import time

from measuring import FAMILIES, print_header, print_row

from mer_planner import random_scenario
from mer_planner.planning.placement import place_stops
from mer_planner.planning.placement.conic import place_with_cvxpy
from mer_planner.planning.problem import Problem
from mer_planner.planning.tsp import shortest_order
from mer_planner.planning.tsp.chained import chained_lin_kernighan


def measure(count: int) -> tuple[float, float, float]:
    """Return the mean seconds of each solver over the families, and their worst difference."""
    seconds, difference = [0.0, 0.0], 0.0
    for dimension, density in FAMILIES:
        problem = Problem.of(random_scenario(count, dimension, density))
        order = shortest_order(problem.positions, problem.ends, 0, chained_lin_kernighan)
        energies = []
        for index, solver in enumerate((place_stops, place_with_cvxpy)):
            started = time.perf_counter()
            offsets = solver(problem, order)
            seconds[index] += (time.perf_counter() - started) / len(FAMILIES)
            energies.append(problem.energy(order, offsets))
        difference = max(difference, abs(energies[0] / energies[1] - 1))
    return seconds[0], seconds[1], difference


if __name__ == "__main__":
    measure(10)  # loads both solvers
    print_header("Sensors", "Ours, ms", "cvxpy, ms", "Times faster", "Largest difference in energy")
    for count in (800, 10_000):
        ours, theirs, difference = measure(count)
        times = f"{1000 * ours:.1f}", f"{1000 * theirs:.0f}", f"{theirs / ours:.1f}"
        print_row(f"{count:,}", *times, f"{difference:.0e}")
