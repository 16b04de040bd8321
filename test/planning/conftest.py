import numpy as np
import pytest

from mer_planner import Ball, Cone, Ellipsoid, Polytope, Radio, Robot, Scenario, Sensor

# One robot for each way in which altitude, margin and ends change the problem.
ROBOTS = {
    "planar": (2, Robot()),
    "planar with base and margin": (2, Robot(start=(0, 0), margin=0.15, energy_per_meter=2)),
    "rover under poles": (3, Robot(start=(0, 0), end=(5, 1), altitude=0, margin=0.05)),
    "drone in a band": (3, Robot(start=(0, 0, 0), altitude=(0.1, 0.4), margin=0.1)),
    "free flight": (3, Robot(energy_per_meter=0.7)),
}


def _random_set(random, kind, dimension):
    if kind == 0:
        return Ball(random.uniform(0.7, 1.4))
    if kind == 1:
        heading = random.uniform(0, 2 * np.pi)
        direction = (np.cos(heading), np.sin(heading), random.uniform(-0.2, 0.1))[:dimension]
        return Cone(random.uniform(1.5, 2), direction, random.uniform(35, 90))
    if kind == 2:
        angles = random.uniform(0, 180, 3 if dimension == 3 else 1)
        return Ellipsoid(random.uniform(0.6, 1.6, dimension), *angles)
    core = 0.9 * np.vstack([np.eye(dimension), -np.eye(dimension)])
    return Polytope(np.vstack([core, random.uniform(-1.2, 1.2, (3, dimension))]))


def _mixed_network(count, seed=0, setting="planar"):
    dimension, robot = ROBOTS[setting]
    random = np.random.default_rng(seed)
    side = 1.5 * np.sqrt(count)
    sensors = [
        Sensor(
            f"s{index}",
            random.uniform(0, (side, side, 0.3))[:dimension],
            _random_set(random, index % 4, dimension),
            Radio(random.uniform(), random.choice([0, 0.3, 2]), random.choice([1, 1.5, 2, 3.7])),
            dwell=1.0,
        )
        for index in range(count)
    ]
    return Scenario(sensors, robot)


@pytest.fixture
def mixed_network():
    """Make a seeded network with every kind of set and a spread of radios."""
    return _mixed_network


@pytest.fixture(params=ROBOTS)
def setting(request):
    return request.param


@pytest.fixture
def without_elkai(monkeypatch):
    monkeypatch.setattr("mer_planner.planning.tsp.lkh.find_spec", lambda _name: None)
