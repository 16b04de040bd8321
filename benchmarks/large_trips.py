"""Plan battery trips in a 10 km square with the base in the middle, beside two routing methods.

Both baselines go through the sensors themselves. Install PyVRP first: pip install pyvrp
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from measuring import FREE, mean, print_header, print_row
from scipy.spatial import KDTree
from trips import pyvrp_trips

from mer_planner import Ball, Robot, Scenario, Sensor, plan
from mer_planner.model.cores import usable_cores
from mer_planner.planning import warm_up

SIDE, LIMITS = 10_000.0, (16_000.0, 30_000.0)
NEIGHBOURS = 100  # savings are listed for so many neighbours of each point


def field(count: int, radius: float, limit: float, seed: int) -> Scenario:
    points = np.random.default_rng(seed).uniform(-SIDE / 2, SIDE / 2, (count, 2)).tolist()
    sensors = [Sensor(str(n), point, Ball(radius), FREE) for n, point in enumerate(points)]
    return Scenario(sensors, Robot(start=(0, 0), battery=limit))


def savings_length(points: np.ndarray, limit: float) -> float:
    """Join trips from the origin by Clarke and Wright's parallel savings. Return their length."""
    reach, (gaps, near) = np.linalg.norm(points, axis=1), KDTree(points).query(points, NEIGHBOURS)
    savings = (reach[:, None] + reach[near] - gaps).ravel()
    # Each end of a trip knows the other end, and the trip's length.
    other_end, lengths = dict(enumerate(range(len(points)))), (2 * reach).tolist()
    total = sum(lengths)
    for pair in np.argsort(-savings).tolist():
        a, b = pair // NEIGHBOURS, int(near.flat[pair])
        are_ends = a != b and a in other_end and b in other_end and other_end[a] != b
        if are_ends and (length := lengths[a] + lengths[b] - savings[pair]) <= limit:
            first, last = other_end.pop(a), other_end.pop(b)
            other_end[first], other_end[last] = last, first
            lengths[first] = lengths[last] = length
            total -= savings[pair]
    return total


def pyvrp_length(points: np.ndarray, limit: float, seconds: float) -> float:
    """Run PyVRP on every core, and return the least length that is within the limit."""
    places, cores = np.vstack([np.zeros(3), points]), usable_cores()
    with ProcessPoolExecutor(cores) as pool:
        task = places, limit, seconds
        runs = [pool.submit(pyvrp_trips, *task, seed, 60, 0.01) for seed in range(cores)]
    totals = [np.inf]
    for run in runs:
        lines = (places[[0, *(stop + 1 for stop in trip), 0]] for trip in run.result())
        lengths = [np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines]
        totals += [sum(lengths)] * int(max(lengths) <= limit)
    return min(totals)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fields", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=10.0)
    arguments = parser.parse_args()
    seconds = arguments.time_limit
    warm_up()
    print_header("Sensors", "Trip, km", "Baseline", "Its km", "`refined` km", "Ratio", "Worst")
    for count, radius, name in ((10_000, 30.0, "Savings"), (1000, 0.0, "PyVRP")):
        for limit in LIMITS:
            fields = [field(count, radius, limit, 100 + n) for n in range(arguments.fields)]
            ours = np.array([plan(each, time_limit=seconds).length for each in fields])
            if name == "Savings":
                theirs = [savings_length(each.positions, limit) for each in fields]
            else:
                theirs = [pyvrp_length(each.positions, limit, seconds) for each in fields]
            print_row(
                f"{count:,} of radius {radius:g} m",
                f"{limit / 1000:g}",
                name,
                *(f"{mean(lengths) / 1000:.1f}" for lengths in (theirs, ours)),
                *(f"{statistic(ours / theirs):.3f}" for statistic in (mean, max)),
            )
