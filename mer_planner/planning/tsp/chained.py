"""Our own TSP engine: kick the tour, repair it by Lin-Kernighan, and anneal the outcomes."""

import math

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import compiled, inlined, kernel
from mer_planner.planning.random import Rng, new_rng, randrange, uniform
from mer_planner.planning.tsp.cycle import LOG_CAPACITY, Cycle, beside, exchange, new_cycle, undo
from mer_planner.planning.tsp.graph import Graph, candidate_graph, edge_lengths, greedy_cycle
from mer_planner.planning.tsp.lin_kernighan import (
    MOST_LINKS,
    Queue,
    edge,
    enqueue,
    full_queue,
    improve_next,
    is_fixed,
)
from mer_planner.planning.ways.detours import NO_DETOURS, Detours

_KICKS_PER_POINT, _MOST_KICKS = 30, 40_000
_TEMPERATURE_SCALE, _HIGHEST = 0.01, 0.2  # in mean edges: for each kick a point, and at most
_STEPS_PER_CALL = 64
_WALK = 12


def chained_lin_kernighan(
    points: Floats, fixed_edge: bool, seed: int, detours: Detours = NO_DETOURS
) -> Indices:
    """Find a short cycle through four or more points. A `fixed_edge` joins points 0 and 1."""
    graph, greedy = candidate_graph(points, fixed_edge, detours), greedy_cycle(points, fixed_edge)
    tour = TourSearch(graph, greedy, new_rng(seed))
    kicks = min(_KICKS_PER_POINT * len(points), _MOST_KICKS)
    while tour.kicks < kicks:
        tour.advance(kicks / len(points), tour.kicks / kicks)
    return tour.best


class TourSearch:
    """Shortens a cycle a little with each call of `advance`, which takes a few milliseconds."""

    def __init__(self, graph: Graph, order: Indices, rng: Rng) -> None:
        self._graph, self._rng = graph, rng
        self._cycle, self._queue = new_cycle(order), full_queue(order)
        edges = edge_lengths(graph.points, graph.detours, order, np.roll(order, 1))
        self._length = float(edges.sum())
        self.best, self.best_length, self.kicks = order, self._length, 0

    def advance(self, kicks_per_point: float, done: float) -> None:
        """Improve the first tour to a local optimum, then kick it.

        The more kicks there are to come, the longer a tour it accepts now.
        """
        relative = min(_TEMPERATURE_SCALE * kicks_per_point, _HIGHEST) * max(1 - done, 0)
        temperature = relative * self._length / len(self.best)
        kicks, gain = _advance(self._graph, self._cycle, self._queue, self._rng, temperature)
        self.kicks, self._length = self.kicks + kicks, self._length - gain
        if self._length < self.best_length:
            self.best, self.best_length = self._cycle.order.copy(), self._length


@kernel
def _advance(
    graph: Graph, cycle: Cycle, queue: Queue, rng: Rng, temperature: float
) -> tuple[int, float]:
    """Empty the queue, and kick whenever it is empty. Return the kicks and the length saved."""
    kicks, saved = 0, 0.0
    for _ in range(_STEPS_PER_CALL):
        cycle.logged[0] = 0
        if queue.span[1] > 0:
            saved += improve_next(graph, cycle, queue)
            continue
        kicks += 1
        gain = _double_bridge(graph, cycle, queue, rng)
        while queue.span[1] > 0 and cycle.logged[0] < LOG_CAPACITY - 3 * MOST_LINKS:
            gain += improve_next(graph, cycle, queue)
        if gain < temperature * math.log(1 - uniform(rng)):
            undo(cycle, 0)
        else:
            saved += gain
    return kicks, saved


@compiled
def _double_bridge(graph: Graph, cycle: Cycle, queue: Queue, rng: Rng) -> float:
    """Cut four nearby edges and rejoin A B C D as A D C B, which no chain of moves undoes."""
    node = randrange(rng, len(cycle.order))
    i, j = _sorted(cycle.place[node], cycle.place[_walk(graph, node, rng)])
    k, m = _sorted(cycle.place[_walk(graph, node, rng)], cycle.place[_walk(graph, node, rng)])
    (i, k), (j, m) = _sorted(i, k), _sorted(j, m)
    j, k = _sorted(j, k)
    if i == j or j == k or k == m:
        return 0.0
    a, b, c, d = cycle.order[i], cycle.order[j], cycle.order[k], cycle.order[m]
    a2, b2 = beside(cycle, a, 1), beside(cycle, b, 1)
    c2, d2 = beside(cycle, c, 1), beside(cycle, d, 1)
    gain = 0.0
    for cut, beyond, joined in ((a, a2, c2), (b, b2, d2), (c, c2, a2), (d, d2, b2)):
        if is_fixed(graph, cut, beyond):
            return 0.0
        gain += edge(graph, cut, beyond) - edge(graph, cut, joined)
    exchange(cycle, a, a2, d, d2)
    exchange(cycle, a, d, c2, c)
    exchange(cycle, d, c, b2, b)
    exchange(cycle, c, b, a2, d2)
    for moved in (a, a2, b, b2, c, c2, d, d2):
        enqueue(queue, moved)
    return gain


@inlined
def _sorted(a: int, b: int) -> tuple[int, int]:
    return min(a, b), max(a, b)


@compiled
def _walk(graph: Graph, node: int, rng: Rng) -> int:
    for _ in range(_WALK):
        first = graph.first[node]
        node = graph.neighbours[first + randrange(rng, graph.first[node + 1] - first)]
    return node
