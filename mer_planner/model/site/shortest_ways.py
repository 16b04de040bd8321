"""Compiled searches on the visibility graph."""

import math
from typing import NamedTuple

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import compiled, inlined, kernel
from mer_planner.model.site.visibility import Planar, Walls, apart, is_tangent, planar, sees

NONE = -1
_SIZE, _SEARCH = 0, 1  # entries of `Frontier.counts`


class Links(NamedTuple):
    """Point `i` leads to `corners[first[i]:first[i + 1]]`, which are `lengths` away."""

    first: Indices
    corners: Indices
    lengths: Floats


class Graph(NamedTuple):
    """The corners are sorted by x. All are within `radius` of the origin.

    After link `i`, a shortest way can take only the links from `onward[i, 0]` up to `onward[i, 1]`.
    """

    walls: Walls
    corners: Floats
    links: Links
    onward: Indices
    radius: float


class Frontier(NamedTuple):
    """A search's heap, and each corner's cost, last link and the search that set them."""

    keys: Floats
    heap: Indices
    costs: Floats
    arrivals: Indices
    searches: Indices
    counts: Indices


def new_frontier(graph: Graph) -> Frontier:
    """Make room for searches on one thread."""
    count = len(graph.corners)
    most = 2 * count + len(graph.links.corners) + 1
    return Frontier(
        *(np.empty(most), np.empty(most, dtype=np.int64)),
        *(np.empty(count), np.empty(count, dtype=np.int64)),
        *(np.zeros(count, dtype=np.int64), np.zeros(2, dtype=np.int64)),
    )


@inlined
def _reach(frontier: Frontier, corner: int, link: int, cost: float) -> None:
    """Record a cheaper way to a corner."""
    frontier.searches[corner], frontier.costs[corner] = frontier.counts[_SEARCH], cost
    frontier.arrivals[corner] = link


@inlined
def _push(frontier: Frontier, corner: int, key: float) -> None:
    place = frontier.counts[_SIZE]
    frontier.counts[_SIZE] += 1
    while place > 0 and frontier.keys[(place - 1) // 2] > key:
        parent = (place - 1) // 2
        frontier.keys[place], frontier.heap[place] = frontier.keys[parent], frontier.heap[parent]
        place = parent
    frontier.keys[place], frontier.heap[place] = key, corner


@inlined
def _pop(frontier: Frontier) -> tuple[int, float]:
    keys, heap = frontier.keys, frontier.heap
    frontier.counts[_SIZE] -= 1
    top, last, place = (heap[0], keys[0]), frontier.counts[_SIZE], 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += child + 1 < last and keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[place], heap[place], place = keys[child], heap[child], child
    keys[place], heap[place] = keys[last], heap[last]
    return top


@inlined
def _cost(frontier: Frontier, corner: int) -> float:
    is_reached = frontier.searches[corner] == frontier.counts[_SEARCH]
    return float(frontier.costs[corner]) if is_reached else math.inf


@inlined
def _begin(frontier: Frontier) -> None:
    frontier.counts[_SIZE], frontier.counts[_SEARCH] = 0, frontier.counts[_SEARCH] + 1


@compiled
def _expand(graph: Graph, frontier: Frontier, corner: int, goal: Planar | None) -> None:
    """Reach the neighbours of a corner. With a `goal` that is A*, and without it Dijkstra."""
    links, cost, arrival = graph.links, frontier.costs[corner], frontier.arrivals[corner]
    first, last = links.first[corner], links.first[corner + 1]
    if arrival != NONE:
        first, last = graph.onward[arrival, 0], graph.onward[arrival, 1]
    for link in range(first, last):
        other, total = links.corners[link], cost + links.lengths[link]
        if total < _cost(frontier, other) - 1e-9:
            _reach(frontier, other, link, total)
            if goal is not None:
                _push(frontier, other, total + apart(planar(graph.corners, other), goal))
            elif graph.onward[link, 0] < graph.onward[link, 1]:
                _push(frontier, other, total)


@kernel
def tabulate(
    graph: Graph, frontier: Frontier, points: Floats, links: Links, rows: Indices, table: Floats
) -> None:
    """Fill in, for each of `rows`, the lengths of the ways to the points before it."""
    for row in rows:
        _begin(frontier)
        for link in range(links.first[row], links.first[row + 1]):
            _reach(frontier, links.corners[link], NONE, links.lengths[link])
            _push(frontier, links.corners[link], links.lengths[link])
        for other in range(row):
            length = apart(planar(points, row), planar(points, other))
            if not sees(graph.walls, planar(points, row), planar(points, other)):
                length = _way_to(graph, frontier, links, other)
            table[row, other] = length


@inlined
def _way_to(graph: Graph, frontier: Frontier, links: Links, point: int) -> float:
    """Measure the way to a point. Dijkstra's search goes on only as far as that needs."""
    while True:
        length = math.inf
        for link in range(links.first[point], links.first[point + 1]):
            length = min(length, _cost(frontier, links.corners[link]) + links.lengths[link])
        if not frontier.counts[_SIZE] or frontier.keys[0] >= length:
            return length
        radius = min(length, 1.5 * frontier.keys[0])
        while frontier.counts[_SIZE] and frontier.keys[0] <= radius:
            corner, key = _pop(frontier)
            if key <= frontier.costs[corner]:
                _expand(graph, frontier, corner, None)


@kernel
def measure(graph: Graph, frontier: Frontier, starts: Floats, ends: Floats, lengths: Floats) -> int:
    """For each leg, measure from each of its starts to each of its ends. Those are close together.

    Returns the last corner of the last way that has any.
    """
    last = NONE
    for leg in range(len(lengths)):
        goal, spread, bound = planar(ends[leg], 0), 0.0, 0.0
        for end in range(ends.shape[1]):
            spread = max(spread, apart(goal, planar(ends[leg], end)))
        for row in range(starts.shape[1]):
            start, found, hidden = planar(starts[leg], row), lengths[leg, row], 0
            if row and start == planar(starts[leg], 0):
                for column in range(len(found)):
                    found[column] = lengths[leg, 0, column]
                continue
            for column in range(len(found)):
                is_seen = sees(graph.walls, start, planar(ends[leg], column))
                found[column] = apart(start, planar(ends[leg], column)) if is_seen else math.inf
                hidden += not is_seen
            bound = max(bound, 1.2 * apart(start, goal) + spread)
            widest = 2 * graph.radius + apart(start, (0.0, 0.0)) + apart(goal, (0.0, 0.0))
            while hidden:
                worst, last = _search(graph, frontier, start, ends[leg], spread, bound, found)
                if worst <= bound or bound > widest:
                    break
                bound = min(1.05 * worst, 4 * bound)
    return last


@compiled
def _search(
    graph: Graph,
    frontier: Frontier,
    start: Planar,
    ends: Floats,
    spread: float,
    bound: float,
    found: Floats,
) -> tuple[float, int]:
    """Lower `found` by A*. That is exact for the ways that are at most `bound` long.

    Returns the longest of them, and the last corner of the one that was found last.
    """
    corners, goal, last, worst = graph.corners, planar(ends, 0), NONE, math.inf
    middle, half = (start[0] + goal[0]) / 2, (bound + spread) / 2
    _begin(frontier)
    for corner in range(
        _first_beyond(corners, middle - half), _first_beyond(corners, middle + half)
    ):
        cost = apart(start, planar(corners, corner))
        key = cost + apart(planar(corners, corner), goal)
        is_useful = key <= bound + spread and is_tangent(corners, corner, start)
        if is_useful and sees(graph.walls, start, planar(corners, corner)):
            _reach(frontier, corner, NONE, cost)
            _push(frontier, corner, key)
    while frontier.counts[_SIZE]:
        corner, key = _pop(frontier)
        here, cost = planar(corners, corner), frontier.costs[corner]
        if key - spread > worst + 1e-6:
            break
        if key > cost + apart(here, goal) + 1e-9:
            continue
        worst = 0.0
        for end in range(len(found)):
            point = planar(ends, end)
            is_better = cost + apart(here, point) <= found[end] + 1e-9
            if is_better and is_tangent(corners, corner, point) and sees(graph.walls, here, point):
                found[end], last = cost + apart(here, point), corner
            worst = max(worst, found[end])
        _expand(graph, frontier, corner, goal)
    return worst, last


@inlined
def _first_beyond(corners: Floats, x: float) -> int:
    low, high = 0, len(corners)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if corners[middle, 0] < x else (low, middle)
    return low
