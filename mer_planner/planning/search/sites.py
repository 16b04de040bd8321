"""What the search knows about each sensor, packed into one row."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.problem import Problem

# Columns of `Sites.table`. It starts with the hub: the sensor's position, moved to the altitude of
# the stops if that is fixed. The search measures a stop's offset from there.
RISE = 3  # the hub's height above the sensor
WEIGHT, EXPONENT = 4, 5
RADIUS = 6  # of the region, if that is a ball around the hub; else negative
COMFORT = 7  # a first guess at the length of the offset
SPAN = 8  # no useful offset is longer
RIDE_RANGE = 9  # up to this offset, the sensor pulls too weakly to bend a leg
SLACK = 10  # how far outside its region the search may leave a stop
FLOOR = 11  # the least that the sensor can spend
NEAREST = 12  # an offset that is surely allowed

_NEIGHBOURS = 16
# A sensor's pull on its stop is the slope of its energy. A leg pulls with 1, so 2 is the most.
_RIDERS_PULL, _USUAL_PULL, _GREATEST_PULL = 0.25, 0.8, 2.0


class Sites(NamedTuple):
    """A row of `table` and of `neighbours` for each sensor, and the bounds of their regions."""

    table: Floats
    neighbours: Indices
    rows: Floats
    first: Indices
    climb: float


def sites_of(problem: Problem) -> Sites:
    """Prepare a problem for the search."""
    network, regions = problem.network, problem.regions
    rise = problem.inner[:, 2] * problem.planar
    lift = np.outer(rise, (0, 0, 1))
    is_ball = (np.diff(regions.first) == 1) & (
        (regions.matrices == np.eye(3)).all(axis=(1, 2))
        & (regions.centres == lift[regions.owners]).all(axis=1)
    )[regions.first[:-1]]
    sizes = regions.sizes[regions.first[:-1]]
    reaches = np.where(is_ball, sizes, problem.reaches)
    nearest = problem.nearest - lift
    least = np.linalg.norm(nearest, axis=1)

    def offset_at_pull(pull: float) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            power = 1 / np.maximum(network.exponents - 1, 1e-9)
            distance = (pull / (network.weights * network.exponents)) ** power
        return np.asarray(np.minimum(distance, reaches))

    table = np.column_stack(
        [
            problem.positions + lift,
            rise,
            network.weights,
            network.exponents,
            np.where(is_ball, sizes, -1),
            np.maximum(offset_at_pull(_USUAL_PULL), least),
            np.minimum(offset_at_pull(_GREATEST_PULL) + least, reaches),
            offset_at_pull(_RIDERS_PULL),
            1e-6 * network.leashes,
            problem.transmission(problem.nearest) / problem.energy_per_meter,
            nearest,
        ]
    )
    places = np.vstack([problem.positions + problem.nearest, problem.ends])
    # The ends of many trips would fill the lists of all sensors near their base.
    listed = places if len(problem.ends) <= 2 else places[: len(problem)]
    ranks = list(range(1, min(_NEIGHBOURS + 1, len(listed)) + 1))
    neighbours = KDTree(listed).query(places, ranks)[1]
    # Even among many sensors in one place, each must have itself: it leads to its own leg.
    neighbours[:, 0] = np.arange(len(places))
    return Sites(table, neighbours, regions.rows, regions.first, network.climb)
