"""A table of the ways between many points, for searches that cannot wait to measure a leg."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.ways import Ways

MOST_HUBS = 1500
_HUBS_TRIED = 8


class Detours(NamedTuple):
    """By how much the ways between some points exceed their distances. Empty on straight ways.

    Attributes:
        hubs: Each point's row in `table`. Where points are many, near ones share a row.
    """

    hubs: Indices
    table: NDArray[np.float32]


NO_DETOURS = Detours(np.empty(0, dtype=np.int64), np.empty((0, 0), dtype=np.float32))


def tabulate(ways: Ways, points: Floats, hubs: Floats) -> Detours:
    """Give each point the nearest hub that is in sight, or else the nearest.

    The hubs that matter most come first. Any beyond `MOST_HUBS` are left out.
    """
    # Each row is searched only as far as those before it. So the bases, often far off, go last.
    hubs = hubs[:MOST_HUBS][::-1]
    near = KDTree(hubs).query(points, list(range(1, min(_HUBS_TRIED, len(hubs)) + 1)))[1]
    is_seen = np.column_stack([ways.sees(points, hubs[column]) for column in near.T])
    return Detours(near[np.arange(len(points)), is_seen.argmax(axis=1)], ways.detours(hubs))


def detours_between(detours: Detours, starts: Indices, ends: Indices) -> Floats | float:
    """Look up the detours between pairs of points."""
    hubs, table = detours
    return table[hubs[starts], hubs[ends]].astype(float) if len(table) else 0.0
