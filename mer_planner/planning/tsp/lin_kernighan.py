"""Lin and Kernighan's search, with Helsgaun's 3-opt move as each link of the chain.

As in their papers, a move breaks the edges t1-t2, t3-t4 and t5-t6, and makes t2-t3, t4-t5 and
t6-t1. If that gains nothing yet, the next link begins by breaking t6-t1 again.
"""

from typing import NamedTuple

import numpy as np

from mer_planner.model.bounds import Indices
from mer_planner.model.jit import compiled, inlined
from mer_planner.planning.tsp.cycle import Cycle, beside, between, exchange, undo
from mer_planner.planning.tsp.graph import Graph
from mer_planner.planning.vectors import distance, load

MOST_LINKS = 6


class Queue(NamedTuple):
    """A queue of the nodes at which the cycle may yet be improved; `span` is head and count."""

    nodes: Indices
    listed: Indices
    span: Indices
    chain: Indices


def full_queue(order: Indices) -> Queue:
    """List every node."""
    chain = np.empty(4 * MOST_LINKS, dtype=np.int64)
    return Queue(order.copy(), np.ones_like(order), np.array([0, len(order)]), chain)


@inlined
def enqueue(queue: Queue, node: int) -> None:
    """List a node, unless it is listed already."""
    if not queue.listed[node]:
        queue.listed[node] = 1
        queue.nodes[(queue.span[0] + queue.span[1]) % len(queue.nodes)] = node
        queue.span[1] += 1


@inlined
def edge(graph: Graph, a: int, b: int) -> float:
    """Return the length of an edge."""
    length, detours = distance(load(graph.points, a), load(graph.points, b)), graph.detours
    if len(detours.table):
        length += detours.table[detours.hubs[a], detours.hubs[b]]
    return length


@inlined
def is_fixed(graph: Graph, a: int, b: int) -> bool:
    """Whether an edge must stay."""
    return graph.fixed_edge and a + b == 1


@compiled
def improve_next(graph: Graph, cycle: Cycle, queue: Queue) -> float:
    """Take a node off the queue and shorten the cycle there if we can. Return the gain."""
    t1 = queue.nodes[queue.span[0]]
    queue.listed[t1] = 0
    queue.span[0] = (queue.span[0] + 1) % len(queue.nodes)
    queue.span[1] -= 1
    for t2 in (beside(cycle, t1, 1), beside(cycle, t1, -1)):
        if not is_fixed(graph, t1, t2):
            gain = _follow_chain(graph, cycle, queue, t1, t2)
            if gain > 0:
                return gain
    return 0.0


@inlined
def _follow_chain(graph: Graph, cycle: Cycle, queue: Queue, t1: int, t2: int) -> float:
    kept, open_gain, chain = cycle.logged[0], edge(graph, t1, t2), queue.chain
    for link in range(MOST_LINKS):
        open_gain, t3, t4, t5, t6 = _best_move(graph, cycle, chain, link, t1, t2, open_gain)
        if t3 < 0:
            break
        gain = open_gain - edge(graph, t6, t1)
        if gain <= graph.noise and link == MOST_LINKS - 1:
            break
        _make_move(cycle, t1, t2, t3, t4, t5, t6)
        chain[4 * link], chain[4 * link + 1] = t2, t3
        chain[4 * link + 2], chain[4 * link + 3] = t4, t5
        if gain > graph.noise:
            enqueue(queue, t1)
            enqueue(queue, t6)
            for index in range(4 * link + 4):
                enqueue(queue, chain[index])
            return gain
        t2 = t6
    undo(cycle, kept)
    return 0.0


@inlined
def _best_move(
    graph: Graph, cycle: Cycle, chain: Indices, links: int, t1: int, t2: int, open_gain: float
) -> tuple[float, int, int, int, int]:
    """Find a move that shortens the cycle, or else the one that has the most open gain.

    That is the length broken less the length made, before closing with t6-t1. A 2-opt move is
    returned with t5 and t6 equal to t4, and no move with t3 of -1.
    """
    step = 1 if beside(cycle, t1, 1) == t2 else -1
    best = (0.0, -1, -1, -1, -1)
    for i in range(graph.first[t2], graph.first[t2 + 1]):
        t3, after_t3 = graph.neighbours[i], open_gain - graph.lengths[i]
        if after_t3 <= 0:
            break
        if t3 == t1 or t3 == beside(cycle, t2, step):
            continue
        for closes in (True, False):
            t4 = beside(cycle, t3, -step if closes else step)
            if is_fixed(graph, t3, t4) or _was_made(chain, links, t3, t4):
                continue
            after_t4 = after_t3 + edge(graph, t3, t4)
            if closes and after_t4 - edge(graph, t4, t1) > graph.noise:
                return after_t4, t3, t4, t4, t4
            for j in range(graph.first[t4], graph.first[t4 + 1]):
                t5, after_t5 = graph.neighbours[j], after_t4 - graph.lengths[j]
                if after_t5 <= 0:
                    break
                if t5 == beside(cycle, t4, 1) or t5 == beside(cycle, t4, -1):
                    continue
                inside = between(cycle, t2, t5, t3, step)
                for onwards in (True, False):
                    # These are the choices of t6 that leave one cycle.
                    if not (onwards == inside if closes else inside):
                        continue
                    t6 = beside(cycle, t5, step if onwards else -step)
                    if t6 == t1 or t5 == t1 or is_fixed(graph, t5, t6):
                        continue
                    after_t6 = after_t5 + edge(graph, t5, t6)
                    if after_t6 - edge(graph, t6, t1) > graph.noise:
                        return after_t6, t3, t4, t5, t6
                    if after_t6 > best[0] and not _was_made(chain, links, t5, t6):
                        best = (after_t6, t3, t4, t5, t6)
    return best


@inlined
def _was_made(chain: Indices, links: int, a: int, b: int) -> bool:
    for index in range(0, 4 * links, 2):
        if chain[index] + chain[index + 1] == a + b and (chain[index] == a or chain[index] == b):
            return True
    return False


@compiled
def _make_move(cycle: Cycle, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    step = 1 if beside(cycle, t1, 1) == t2 else -1
    if beside(cycle, t4, step) == t3:
        exchange(cycle, t1, t2, t4, t3)
        if t5 != t4:
            exchange(cycle, t1, t4, t6, t5)
    elif beside(cycle, t5, step) == t6:
        exchange(cycle, t1, t2, t3, t4)
        exchange(cycle, t1, t3, t6, t5)
        exchange(cycle, t3, t5, t2, t4)
    else:
        exchange(cycle, t1, t2, t6, t5)
        exchange(cycle, t2, t5, t3, t4)
