"""What the search knows about each sensor, packed into one row."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.places import Focus, Places, places_for
from mer_planner.planning.problem import Problem

# Columns of `SensorTable.values`. The first three are the origin of the search's offsets: the
# sensor's position, moved to the altitude of the stops if that is fixed.
RISE = 3  # the origin's height above the sensor
WEIGHT, EXPONENT = 4, 5
RADIUS = 6  # of the region, if that is a ball around the origin; else negative
TYPICAL_OFFSET = 7  # a first guess at the length of the offset
MAX_OFFSET = 8  # no useful offset is longer
COVERAGE = 9  # up to this offset, bending a leg would save the sensor too little
SLACK = 10  # how far outside its region the search may leave a stop
MIN_ENERGY = 11  # the least that the sensor can spend
REACH = 12  # no allowed offset is longer
NEAREST = 13  # an offset that is surely allowed

_NEIGHBOURS = 16
# Slopes of a sensor's energy over distance. A stop's two legs together have a slope of at most 2.
_COVERED_SLOPE, _TYPICAL_SLOPE, _MAX_SLOPE = 0.25, 0.8, 2.0


class SensorTable(NamedTuple):
    """A row of `values` and of `neighbours` for each sensor, and the bounds of their regions."""

    values: Floats
    neighbours: Indices
    rows: Floats
    first: Indices
    z_scale: float
    places: Places


def sensor_table(
    problem: Problem, offsets: Floats, seed: int = 0, focus: Focus | None = None
) -> SensorTable:
    """Prepare a problem for a search that begins at `offsets`."""
    network, regions = problem.network, problem.regions
    rise = problem.inner[:, 2] * (1 - problem.z_scale)
    lift = np.outer(rise, (0, 0, 1))
    is_ball = (np.diff(regions.first) == 1) & (
        (regions.matrices == np.eye(3)).all(axis=(1, 2))
        & (regions.centres == lift[regions.owners]).all(axis=1)
    )[regions.first[:-1]]
    sizes = regions.sizes[regions.first[:-1]]
    reaches = np.where(is_ball, sizes, problem.reaches)
    nearest = problem.nearest - lift
    least = np.linalg.norm(nearest, axis=1)

    def offset_at_slope(slope: float) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            power = 1 / np.maximum(network.exponents - 1, 1e-9)
            distance = (slope / (network.weights * network.exponents)) ** power
        return np.asarray(np.minimum(distance, reaches))

    values = np.column_stack(
        [
            problem.positions + lift,
            rise,
            network.weights,
            network.exponents,
            np.where(is_ball, sizes, -1),
            np.maximum(offset_at_slope(_TYPICAL_SLOPE), least),
            np.minimum(offset_at_slope(_MAX_SLOPE) + least, reaches),
            offset_at_slope(_COVERED_SLOPE),
            1e-6 * network.offset_scales,
            problem.transmission(problem.nearest) / problem.energy_per_meter,
            reaches,
            nearest,
        ]
    )
    nodes = np.vstack([problem.positions + problem.nearest, problem.ends])
    # The ends of many trips would fill the lists of all sensors near their base.
    listed = nodes if len(problem.ends) <= 2 else nodes[: len(problem)]
    ranks = list(range(1, min(_NEIGHBOURS + 1, len(listed)) + 1))
    neighbours = KDTree(listed).query(nodes, ranks)[1]
    # Even among many sensors in one place, each must have itself: it leads to its own leg.
    neighbours[:, 0] = np.arange(len(nodes))
    places = places_for(problem, offsets, seed, focus)
    return SensorTable(values, neighbours, regions.rows, regions.first, network.z_scale, places)
