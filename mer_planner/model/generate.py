"""The random networks of the paper's simulations."""

import numpy as np

from mer_planner.model.errors import InputError
from mer_planner.model.scenario import Scenario
from mer_planner.model.sensor import Sensor
from mer_planner.model.sets import Ball, CommunicationSet, Cone
from mer_planner.model.values import positive


def random_scenario(
    sensors: int, dimension: int = 2, density: float = 1.0, seed: int = 0
) -> Scenario:
    """Scatter balls and cones over a square or cube, `density` to a unit of area or volume."""
    if sensors < 1:
        raise InputError(f"sensors must be at least 1, not {sensors}")
    if dimension not in (2, 3):
        raise InputError(f"dimension must be 2 or 3, not {dimension}")
    if seed < 0:
        raise InputError(f"seed must be at least 0, not {seed}")
    random = np.random.default_rng(seed)
    side = (sensors / positive("density", density)) ** (1 / dimension)
    positions = random.uniform(0, side, (sensors, dimension)).tolist()
    return Scenario(
        [
            Sensor(str(number), position, _random_set(random, dimension))
            for number, position in enumerate(positions, start=1)
        ]
    )


def _random_set(random: np.random.Generator, dimension: int) -> CommunicationSet:
    if random.random() < 0.5:
        return Ball(random.uniform(0.8, 1.2))
    direction = random.normal(size=dimension)
    # The paper's pi/8 to 3pi/8 fits its planar tables when read as the full opening.
    opening_deg = random.uniform(22.5, 67.5)
    return Cone(
        random.uniform(1.3, 1.7), (direction / np.linalg.norm(direction)).tolist(), opening_deg / 2
    )
