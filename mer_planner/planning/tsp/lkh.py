"""Helsgaun's LKH through elkai, which is optional: it is for non-commercial use only."""

from importlib.util import find_spec

import numpy as np
from scipy.spatial.distance import cdist

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.ways.detours import NO_DETOURS, Detours, detours_between

_MOST_POINTS = 2000  # elkai takes a full matrix, as text
_LONGEST_EDGE = 1e6  # LKH rounds to integers, and overflows near 2e7


def suits(points: int) -> bool:
    """Whether elkai is installed and can take this many points."""
    return points <= _MOST_POINTS and find_spec("elkai") is not None


def solve(points: Floats, fixed_edge: bool, _seed: int, detours: Detours = NO_DETOURS) -> Indices:
    """Find a short cycle, using the edge from point 0 to 1 if `fixed_edge`. elkai takes no seed."""
    import elkai

    nodes = np.arange(len(points))
    distances = cdist(points, points) + detours_between(detours, nodes[:, None], nodes)
    weights = np.rint(distances * (_LONGEST_EDGE / distances.max())).astype(np.int64)
    if fixed_edge:
        # Every other edge at an end costs more than any detour, so the tour uses as few as it can.
        weights[:2, 2:] += 2 * int(_LONGEST_EDGE)
        weights[2:, :2] += 2 * int(_LONGEST_EDGE)
        weights[:2, :2] = 0
    return np.array(elkai.DistanceMatrix(weights.tolist()).solve_tsp(runs=1)[:-1])
