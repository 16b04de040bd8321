"""The visibility graph, and the steps of a compiled search on it."""

import math
from typing import NamedTuple

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import compiled, inlined
from mer_planner.model.site.visibility import Planar, Walls, apart, planar

NONE = -1
SIZE, _SEARCH = 0, 1  # entries of `Frontier.counts`


class Links(NamedTuple):
    """Point `i` leads to `corners[first[i]:first[i + 1]]`, which are `lengths` away."""

    first: Indices
    corners: Indices
    lengths: Floats


class Graph(NamedTuple):
    """The corners are sorted by x. All are within `radius` of the origin.

    Link `i` leaves the corner `starts[i]`. After it, a shortest way can take only the links from
    `onward[i, 0]` up to `onward[i, 1]`.
    """

    walls: Walls
    corners: Floats
    links: Links
    starts: Indices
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
def reach(frontier: Frontier, corner: int, link: int, cost: float) -> None:
    """Record a cheaper way to a corner."""
    frontier.searches[corner], frontier.costs[corner] = frontier.counts[_SEARCH], cost
    frontier.arrivals[corner] = link


@inlined
def push(frontier: Frontier, corner: int, key: float) -> None:
    """Put a corner on the heap."""
    place = frontier.counts[SIZE]
    frontier.counts[SIZE] += 1
    while place > 0 and frontier.keys[(place - 1) // 2] > key:
        parent = (place - 1) // 2
        frontier.keys[place], frontier.heap[place] = frontier.keys[parent], frontier.heap[parent]
        place = parent
    frontier.keys[place], frontier.heap[place] = key, corner


@inlined
def pop(frontier: Frontier) -> tuple[int, float]:
    """Take the corner with the least key off the heap."""
    keys, heap = frontier.keys, frontier.heap
    frontier.counts[SIZE] -= 1
    top, last, place = (heap[0], keys[0]), frontier.counts[SIZE], 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += child + 1 < last and keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[place], heap[place], place = keys[child], heap[child], child
    keys[place], heap[place] = keys[last], heap[last]
    return top


@inlined
def cost_of(frontier: Frontier, corner: int) -> float:
    """Return the length of the best way to a corner so far."""
    is_reached = frontier.searches[corner] == frontier.counts[_SEARCH]
    return float(frontier.costs[corner]) if is_reached else math.inf


@inlined
def begin(frontier: Frontier) -> None:
    """Forget the last search."""
    frontier.counts[SIZE], frontier.counts[_SEARCH] = 0, frontier.counts[_SEARCH] + 1


@compiled
def expand(graph: Graph, frontier: Frontier, corner: int, goal: Planar | None) -> None:
    """Reach the neighbours of a corner. With a `goal` that is A*, and without it Dijkstra."""
    links, cost, arrival = graph.links, frontier.costs[corner], frontier.arrivals[corner]
    first, last = links.first[corner], links.first[corner + 1]
    if arrival != NONE:
        first, last = graph.onward[arrival, 0], graph.onward[arrival, 1]
    for link in range(first, last):
        other, total = links.corners[link], cost + links.lengths[link]
        if total < cost_of(frontier, other) - 1e-9:
            reach(frontier, other, link, total)
            if goal is not None:
                push(frontier, other, total + apart(planar(graph.corners, other), goal))
            elif graph.onward[link, 0] < graph.onward[link, 1]:
                push(frontier, other, total)
