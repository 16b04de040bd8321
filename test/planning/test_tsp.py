import platform
from itertools import permutations

import numpy as np
import pytest

from mer_planner import Ball, Scenario, Sensor, Zone
from mer_planner.planning.problem import Problem
from mer_planner.planning.tsp import chained_lin_kernighan, lkh, shortest_order

NO_ENDS = np.empty((0, 3))
needs_elkai = pytest.mark.skipif(platform.machine() != "x86_64", reason="elkai is for x86-64 only")
ENGINES = pytest.mark.parametrize(
    "engine", [chained_lin_kernighan, pytest.param(lkh.solve, marks=needs_elkai)]
)


def length(points, ends, order):
    path = points[list(order)]
    line = np.vstack([ends[0], path, ends[1]] if len(ends) else [path, path[0]])
    return np.linalg.norm(np.diff(line, axis=0), axis=1).sum()


@ENGINES
@pytest.mark.parametrize("count", range(1, 8))
@pytest.mark.parametrize("kind", ["closed", "base", "open"])
def test_small_tours_are_optimal(engine, count, kind):
    random = np.random.default_rng(count)
    points, ends = random.random((count, 3)), random.random((2, 3))
    ends = {"closed": NO_ENDS, "base": ends[[0, 0]], "open": ends}[kind]
    order = shortest_order(points, ends, 0, engine)
    assert sorted(order) == list(range(count))
    best = min(length(points, ends, other) for other in permutations(range(count)))
    assert length(points, ends, order) == pytest.approx(best)


@ENGINES
@pytest.mark.parametrize("spacing", [1e-4, 1, 1e7])
def test_a_grid_with_repeated_points_is_toured_optimally_at_any_scale(engine, spacing):
    grid = spacing * np.array(list(np.ndindex(8, 9, 1)), dtype=float)
    points = np.random.default_rng(0).permutation(np.repeat(grid, 7, axis=0))
    order = shortest_order(points, NO_ENDS, 0, engine)
    assert length(points, NO_ENDS, order) == pytest.approx(72 * spacing)


@needs_elkai
def test_our_engine_keeps_up_with_lkh_on_clusters():
    random = np.random.default_rng(3)
    points = (random.uniform(0, 50, (12, 1, 3)) + random.normal(size=(12, 15, 3))).reshape(-1, 3)
    points[:, 2] = 0
    ours, theirs = (
        length(points, NO_ENDS, shortest_order(points, NO_ENDS, 0, engine))
        for engine in (chained_lin_kernighan, lkh.solve)
    )
    assert ours < 1.005 * theirs


def test_a_seed_repeats():
    points = np.random.default_rng(0).random((300, 3))
    assert list(chained_lin_kernighan(points, False, 4)) == list(
        chained_lin_kernighan(points, False, 4)
    )


@pytest.mark.timeout(60, method="thread")
def test_points_that_coincide_with_the_base_do_not_send_the_search_round_in_circles(without_elkai):
    for seed in range(150):
        random = np.random.default_rng(seed)
        base = random.uniform(-1, 1, (1, 3))
        points = np.vstack([base, random.uniform(-1, 1, (2, 3))])
        assert sorted(shortest_order(points, base[[0, 0]], 0)) == [0, 1, 2]


@ENGINES
@pytest.mark.parametrize("seed", range(3))
def test_among_obstacles_a_tour_is_shortest_by_the_ways(engine, seed):
    places = np.random.default_rng(seed).uniform((0.3, 0), (1, 9), (8, 2))
    places[::2, 0] *= -1
    sensors = [Sensor(str(i), place, Ball(0)) for i, place in enumerate(places)]
    wall = Zone([(-0.1, -1), (0.1, -1), (0.1, 10), (-0.1, 10)])
    problem = Problem.of(Scenario(sensors, keep_out=[wall]))
    ways = problem.ways.roadmap.table(problem.positions + problem.centre)
    least = min(ways[(0, *rest), (*rest, 0)].sum() for rest in permutations(range(1, 8)))
    order = shortest_order(problem.positions, NO_ENDS, 0, engine, problem.ways)
    assert problem.length(order, problem.nearest) == pytest.approx(least)
