"""What the paper proves about its algorithm."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

from mer_planner import Ball, Scenario, Sensor, plan, random_scenario
from mer_planner.planning import compare
from mer_planner.planning.placement import place_stops
from mer_planner.planning.problem import Problem


def cycles(count):
    return [(0, *rest) for rest in permutations(range(1, count)) if rest[0] < rest[-1]]


@pytest.mark.parametrize("elkai", [True, False])
def test_never_above_either_baseline(mixed_network, setting, elkai, request):
    if not elkai:
        request.getfixturevalue("without_elkai")
    routes = compare(mixed_network(40, 5, setting), ["three-step", "tsp", "tspn"])
    energy = {name: route.energy for name, route in routes.items()}
    assert energy["three-step"].total < min(energy["tsp"].total, energy["tspn"].total)
    assert energy["tspn"].motion < energy["tsp"].motion
    assert energy["tsp"].transmission < energy["three-step"].transmission


@pytest.mark.parametrize("seed", range(6))
def test_lemma_4_1_no_other_order_of_the_stops_is_cheaper(seed):
    route = plan(random_scenario(8, 2 + seed % 2, 0.5, seed), "three-step")
    stops = [stop for stop in route.stops if stop.sensors]
    sending = [sum(route.sensor_energy[name] for name in stop.sensors) for stop in stops]

    def cost(cycle):
        return sum(
            math.dist(stops[i].position, stops[j].position) + (sending[i] + sending[j]) / 2
            for i, j in pairwise((*cycle, cycle[0]))
        )

    assert min(map(cost, cycles(len(stops)))) == pytest.approx(route.energy.total)


@pytest.mark.parametrize("dimension", [2, 3])
def test_theorem_5_1_bounds_the_energy_by_the_optimum(dimension):
    random = np.random.default_rng(dimension)
    cells = np.array(list(np.ndindex((3,) * dimension)))
    positions = 3 * random.permutation(cells)[:6] + random.uniform(-0.3, 0.3, (6, dimension))
    radii = random.uniform(0.8, 1.2, 6)  # so the balls are disjoint
    scenario = Scenario([Sensor(str(i), positions[i], Ball(radii[i])) for i in range(6)])
    problem, orders = Problem.of(scenario), np.array(cycles(6))
    optimum = min(problem.energy(order, place_stops(problem, order)) for order in orders)

    alpha = plan(scenario, "tsp").length / min(problem.length(o, problem.nearest) for o in orders)
    beta = radii.max() / radii.min()
    factor = 1 + 8 * beta**2 / math.pi if dimension == 2 else 1 + 6 * beta**3
    constant = 8 * (dimension - 1) * alpha * beta**dimension * radii.max()
    energy = plan(scenario, "three-step").energy.total
    assert alpha == pytest.approx(1)
    assert optimum * (1 - 1e-7) <= energy <= factor * alpha * optimum + constant


def test_without_elkai_the_energy_is_within_seven_thousandths(request):
    networks = [random_scenario(160, d, density, 1) for d in (2, 3) for density in (1, 2)]
    with_elkai = sum(plan(network, "three-step").energy.total for network in networks)
    request.getfixturevalue("without_elkai")
    without = sum(plan(network, "three-step").energy.total for network in networks)
    assert without == pytest.approx(with_elkai, rel=0.007)
