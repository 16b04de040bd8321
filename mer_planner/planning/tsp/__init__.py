"""Steps 1 and 3 of the paper: a short order through fixed points."""

from collections.abc import Callable

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.tsp import lkh
from mer_planner.planning.tsp.chained import chained_lin_kernighan
from mer_planner.planning.ways import Ways
from mer_planner.planning.ways.detours import NO_DETOURS, Detours, tabulate

# Takes points, whether the edge between the first two is fixed, a seed and detours. Gives a cycle.
Engine = Callable[[Floats, bool, int, Detours], Indices]


def shortest_order(
    points: Floats, ends: Floats, seed: int, engine: Engine | None = None, ways: Ways | None = None
) -> Indices:
    """Order `points` for a short tour from one of `ends` to the other, or a closed one if none.

    Edges are straight, unless `ways` has obstacles.
    """
    places, place_of = _distinct(points)
    nodes = np.vstack([ends, places])
    engine = engine or (lkh.solve if lkh.suits(len(nodes)) else chained_lin_kernighan)
    cycle, detours = np.arange(len(nodes)), NO_DETOURS
    if len(nodes) > 3:
        if ways is not None and ways.roadmap is not None:
            hubs = np.vstack([ends, np.random.default_rng(seed).permutation(places)])
            detours = tabulate(ways, nodes, hubs)
        cycle = engine(nodes, len(ends) > 0, seed, detours)
    cycle = np.roll(cycle, -int(np.argmin(cycle)))
    if len(ends):
        cycle = (cycle[:1:-1] if cycle[1] == 1 else cycle[1:-1]) - len(ends)
    return np.argsort(np.argsort(cycle)[place_of], kind="stable")


def _distinct(points: Floats) -> tuple[Floats, Indices]:
    """Merge coincident points, which would fill each other's neighbour lists."""
    grain = 1e-7 * np.ptp(points, axis=0).max() or 1.0
    cells = ((points - points[0]) / grain).round()
    _, representatives, place_of = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    return points[representatives], place_of.ravel()
