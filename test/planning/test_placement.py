"""Step 2 is optimal, and does not depend on how the network is written down."""

from dataclasses import replace

import numpy as np
import pytest

from mer_planner import Ball, Cone, Ellipsoid, Polytope, Radio, Scenario, Sensor
from mer_planner.planning.placement import interior, place_stops
from mer_planner.planning.placement.cones import new_cones
from mer_planner.planning.placement.conic import place_with_cvxpy
from mer_planner.planning.problem import Problem
from mer_planner.planning.tsp import shortest_order


def least_energy(scenario, order):
    problem = Problem.of(scenario)
    return problem.energy(order, place_stops(problem, order))


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_forces_on_each_stop_balance(dimension):
    """The Karush-Kuhn-Tucker conditions: only the edge of a set may push, and only inwards."""
    random = np.random.default_rng(1)
    positions = np.c_[np.arange(30) * 3.0, random.uniform(0, 6, (30, dimension - 1))]
    radii, exponents = random.uniform(0.2, 1.2, 30), random.uniform(2, 4, 30)
    sensors = [
        Sensor(str(i), positions[i], Ball(radii[i]), Radio(0, 1, exponents[i])) for i in range(30)
    ]
    problem = Problem.of(Scenario(sensors))
    offsets = place_stops(problem, np.arange(30))

    points = problem.positions + offsets
    legs = np.roll(points, -1, axis=0) - points
    legs /= np.linalg.norm(legs, axis=1, keepdims=True)
    gaps = np.linalg.norm(offsets, axis=1)
    force = (
        legs - np.roll(legs, 1, axis=0) - (exponents * gaps ** (exponents - 2))[:, None] * offsets
    )
    on_edge = gaps > radii - 1e-5
    outwards = np.maximum((force * offsets).sum(axis=1), 0) / gaps**2 * on_edge
    assert 3 < on_edge.sum() < 27
    assert np.abs(force - outwards[:, None] * offsets).max() < 2e-3


def test_no_allowed_nudge_saves_energy(mixed_network, setting):
    problem, order = Problem.of(mixed_network(12, 2, setting)), np.arange(12)
    offsets = place_stops(problem, order)
    least, random = problem.energy(order, offsets), np.random.default_rng(0)
    for _ in range(300):
        nudges = (
            random.normal(size=3) * 10 ** random.uniform(-3, 0) * (random.random((12, 1)) < 0.2)
        )
        assert problem.energy(order, problem.pulled_inside(offsets + nudges)) > least * (1 - 1e-7)


def moved(scenario, turn_deg, shift):
    cosine, sine = np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))

    def turn(vector):
        return (cosine * vector[0] - sine * vector[1], sine * vector[0] + cosine * vector[1])

    def place(point):
        return point and (*np.add(turn(point), shift), *point[2:])

    def turned(shape):
        if isinstance(shape, Cone):
            return replace(shape, direction=(*turn(shape.direction), *shape.direction[2:]))
        if isinstance(shape, Ellipsoid):
            return replace(shape, yaw_deg=shape.yaw_deg + turn_deg)
        if isinstance(shape, Polytope):
            return Polytope([(*turn(vertex), *vertex[2:]) for vertex in shape.vertices])
        return shape

    sensors = [
        replace(s, position=place(s.position), communication_set=turned(s.communication_set))
        for s in scenario.sensors
    ]
    robot = scenario.robot
    return Scenario(sensors, replace(robot, start=place(robot.start), end=place(robot.end)))


@pytest.mark.parametrize("seed", range(3))
def test_moving_turning_or_renumbering_leaves_the_energy(mixed_network, setting, seed):
    scenario, random = mixed_network(16, seed, setting), np.random.default_rng(seed)
    order = random.permutation(16)
    energy = least_energy(scenario, order)

    shifted = moved(scenario, 0, random.uniform(1e5, 6e6, 2))
    assert least_energy(shifted, order) == pytest.approx(energy, rel=1e-7)

    # A margin in an ellipsoid or a tilted cone is kept by a polytope, which does not turn along.
    turned = moved(scenario, random.uniform(0, 360), (0, 0))
    tolerance = 3e-4 if scenario.robot.margin else 1e-7
    assert least_energy(turned, order) == pytest.approx(energy, rel=tolerance)

    renumbered = replace(scenario, sensors=[scenario.sensors[index] for index in order])
    assert least_energy(renumbered, np.arange(16)) == pytest.approx(energy, rel=1e-7)


@pytest.mark.parametrize("count", [2, 3, 60])
def test_the_structured_solver_agrees_with_cvxpy(mixed_network, setting, count):
    problem = Problem.of(mixed_network(count, 4, setting))
    order = shortest_order(problem.positions, problem.ends, 0)
    offsets, network = problem.nearest.copy(), problem.network
    energy, error = interior.place(network, order, new_cones(network), 1e-8, offsets)
    reference = problem.energy(order, problem.pulled_inside(place_with_cvxpy(problem, order)))
    assert problem.energy(order, offsets) == pytest.approx(reference, rel=1e-6)
    assert error < 1e-6 * energy
    assert (energy - error) * problem.energy_per_meter <= reference


def test_cvxpy_takes_over_when_the_structured_solver_fails(mixed_network, monkeypatch):
    scenario, order = mixed_network(9), np.arange(9)
    energy = least_energy(scenario, order)
    monkeypatch.setattr(interior, "place", lambda *_: (np.inf, np.inf))
    assert least_energy(scenario, order) == pytest.approx(energy, rel=1e-6)


def test_cvxpy_takes_an_exponent_of_nearly_two():
    radio = Radio(0, 1, 2.0001)
    problem = Problem.of(Scenario([Sensor(str(x), (x, 0), Ball(2), radio) for x in (0, 9)]))
    assert place_with_cvxpy(problem, np.arange(2))[:, 0] == pytest.approx([1, -1], abs=1e-3)
