"""The few edges that a short tour is likely to use, and a first tour along them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay, KDTree

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import kernel
from mer_planner.planning.ways.detours import Detours, detours_between

_NEAREST = 5
_NEAR_ACROSS_WALLS = 30  # points, among which those nearest by the ways are sought


class Graph(NamedTuple):
    """Point i's neighbours are `neighbours[first[i]:first[i + 1]]`, nearest first.

    A `fixed_edge` between points 0 and 1 has to stay in the tour. A gain of up to `noise` is
    rounding, which could otherwise cause an endless loop where points coincide.
    """

    points: Floats
    first: Indices
    neighbours: Indices
    lengths: Floats
    fixed_edge: bool
    noise: float
    detours: Detours


def candidate_graph(points: Floats, fixed_edge: bool, detours: Detours) -> Graph:
    """Join near neighbours, and add a triangulation for the edges between clusters."""
    count = len(points)
    edges = np.vstack([_nearest_by_ways(points, detours), _triangulation(points)])
    keys = np.unique(np.r_[edges @ (count, 1), edges @ (1, count)])
    sources, targets = np.divmod(keys, count)
    lengths = edge_lengths(points, detours, sources, targets)
    by_length = np.lexsort((lengths, sources))
    first = np.searchsorted(sources, np.arange(count + 1))
    noise = 1e-13 * float(np.ptp(points, axis=0).max() + detours.table.max(initial=0))
    return Graph(points, first, targets[by_length], lengths[by_length], fixed_edge, noise, detours)


def edge_lengths(points: Floats, detours: Detours, starts: Indices, ends: Indices) -> Floats:
    """Measure the edges between pairs of points."""
    distances = np.linalg.norm(points[starts] - points[ends], axis=-1)
    return np.asarray(distances + detours_between(detours, starts, ends))


def _nearest_by_ways(points: Floats, detours: Detours) -> Indices:
    if not len(detours.table):
        return _nearest_pairs(points, _NEAREST)
    pairs = _nearest_pairs(points, _NEAR_ACROSS_WALLS)
    pairs = pairs[np.lexsort((edge_lengths(points, detours, *pairs.T), pairs[:, 0]))]
    ranks = np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0])
    return np.asarray(pairs[ranks < _NEAREST])


def _nearest_pairs(points: Floats, neighbours: int) -> Indices:
    nearest = KDTree(points).query(points, min(neighbours + 1, len(points)))[1]
    pairs = np.c_[np.repeat(np.arange(len(points)), nearest.shape[1]), nearest.ravel()]
    return np.asarray(pairs[pairs[:, 0] != pairs[:, 1]])


def _triangulation(points: Floats) -> Indices:
    """Triangulate in the plane of widest spread; tetrahedra would take far longer."""
    centred = points - points.mean(axis=0)
    flat = centred @ np.linalg.eigh(centred.T @ centred)[1][:, 1:]
    triangles = Delaunay(flat, qhull_options="QJ Qbb").simplices
    return np.stack([triangles, np.roll(triangles, 1, axis=1)], -1, dtype=np.int64).reshape(-1, 2)


def greedy_cycle(points: Floats, fixed_edge: bool) -> Indices:
    """Keep joining the two nearest ends of different paths, until one path is left."""
    links = np.full((len(points), 2), -1)
    far_end = np.arange(len(points))
    if fixed_edge:
        _join_paths(np.array([[0, 1]]), links, far_end)
    while len(ends := np.flatnonzero(links[:, 1] < 0)) > 2:
        pairs = ends[_nearest_pairs(points[ends], _NEAREST)]
        lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
        _join_paths(pairs[np.argsort(lengths, kind="stable")], links, far_end)
    cycle = np.empty(len(points), dtype=np.int64)
    _walk(links, ends[0], cycle)
    return cycle


@kernel
def _join_paths(pairs: Indices, links: Indices, far_end: Indices) -> None:
    for index in range(len(pairs)):
        a, b = pairs[index, 0], pairs[index, 1]
        if links[a, 1] < 0 and links[b, 1] < 0 and far_end[a] != b:
            links[a, 0 if links[a, 0] < 0 else 1] = b
            links[b, 0 if links[b, 0] < 0 else 1] = a
            one_end, other_end = far_end[a], far_end[b]
            far_end[one_end], far_end[other_end] = other_end, one_end


@kernel
def _walk(links: Indices, node: int, cycle: Indices) -> None:
    previous = -1
    for index in range(len(cycle)):
        cycle[index] = node
        previous, node = node, links[node, 1 if links[node, 0] == previous else 0]
