"""Compiled searches on the visibility graph: a table of ways, and the legs of a route."""

import math

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import compiled, inlined, kernel
from mer_planner.model.site.graph import (
    NONE,
    SIZE,
    Frontier,
    Graph,
    Links,
    begin,
    cost_of,
    expand,
    pop,
    push,
    reach,
)
from mer_planner.model.site.visibility import GAP, Planar, apart, is_tangent, is_taut, planar, sees

_WIDENING = 1.4


@kernel
def tabulate(
    graph: Graph, frontier: Frontier, points: Floats, links: Links, rows: Indices, table: Floats
) -> None:
    """Fill in, for each of `rows`, the lengths of the ways to the points before it."""
    for row in rows:
        begin(frontier)
        for link in range(links.first[row], links.first[row + 1]):
            reach(frontier, links.corners[link], NONE, links.lengths[link])
            push(frontier, links.corners[link], links.lengths[link])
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
            length = min(length, cost_of(frontier, links.corners[link]) + links.lengths[link])
        if not frontier.counts[SIZE] or frontier.keys[0] >= length:
            return length
        radius = min(length, 1.5 * frontier.keys[0])
        while frontier.counts[SIZE] and frontier.keys[0] <= radius:
            corner, key = pop(frontier)
            if key <= frontier.costs[corner]:
                expand(graph, frontier, corner, None)


@kernel
def measure(
    graph: Graph, frontier: Frontier, starts: Floats, ends: Floats, lengths: Floats, lasts: Indices
) -> None:
    """For each leg, measure from each of its starts to each of its ends. Those are close together.

    The ways from the first start are the shortest. The others follow them, if that keeps them taut.
    `lasts` gets the last corner of the way to each end, from the latest search.
    """
    for leg in range(len(lengths)):
        rows, first = lengths[leg], planar(starts[leg], 0)
        for column in range(len(lasts)):
            lasts[column] = NONE
        for row in range(len(rows)):
            start = planar(starts[leg], row)
            for column in range(len(lasts)):
                end, length = planar(ends[leg], column), math.inf
                if row and start == first:
                    length = rows[0, column]
                elif sees(graph.walls, start, end):
                    length = apart(start, end)
                elif row:
                    length = rows[0, column] + _extra(graph, frontier, start, end, lasts[column])
                rows[row, column] = length
            if not row:
                _search(graph, frontier, first, ends[leg], rows[0], lasts)
        for row in range(1, len(rows)):
            _search(graph, frontier, planar(starts[leg], row), ends[leg], rows[row], lasts)


@compiled
def _extra(graph: Graph, frontier: Frontier, start: Planar, end: Planar, last: int) -> float:
    """Return what a way from `start` adds by joining the one just found. Infinite if none can."""
    corner, ahead = last, end
    while corner != NONE:
        here, link = planar(graph.corners, corner), frontier.arrivals[corner]
        if is_taut(graph.corners, corner, start, ahead) and sees(graph.walls, start, here):
            return apart(start, here) - float(frontier.costs[corner])
        corner, ahead = NONE if link == NONE else graph.starts[link], here
    return math.inf


@compiled
def _search(
    graph: Graph, frontier: Frontier, start: Planar, ends: Floats, found: Floats, lasts: Indices
) -> None:
    """If any of `found` is infinite, lower them all by A*.

    Most corners are too far off to matter, so those in sight of the start are listed as needed.
    """
    corners, goal, spread, worst = graph.corners, planar(ends, 0), 0.0, 0.0
    for end in range(len(found)):
        spread, worst = max(spread, apart(goal, planar(ends, end))), max(worst, found[end])
    if worst < math.inf:
        return
    listed, widest = 0.0, 2 * graph.radius + apart(start, (0.0, 0.0)) + apart(goal, (0.0, 0.0))
    begin(frontier)
    while True:
        least, most = frontier.keys[0] if frontier.counts[SIZE] else math.inf, worst + spread + 1e-6
        if listed < min(least, most, widest):
            bound = min(_WIDENING * max(listed, apart(start, goal) + spread + GAP), most)
            _list_in_sight(graph, frontier, start, goal, listed, bound)
            listed = bound
            continue
        if least >= most:
            return
        corner, key = pop(frontier)
        here, cost = planar(corners, corner), frontier.costs[corner]
        if key > cost + apart(here, goal) + 1e-9:
            continue
        worst = 0.0
        for end in range(len(found)):
            point = planar(ends, end)
            is_better = cost + apart(here, point) <= found[end] + 1e-9
            if is_better and is_tangent(corners, corner, point) and sees(graph.walls, here, point):
                found[end], lasts[end] = cost + apart(here, point), corner
            worst = max(worst, found[end])
        expand(graph, frontier, corner, goal)


@compiled
def _list_in_sight(
    graph: Graph, frontier: Frontier, start: Planar, goal: Planar, low: float, high: float
) -> None:
    """Reach the corners in sight of the start, if a way by them would be `low` to `high` long."""
    corners, middle = graph.corners, (start[0] + goal[0]) / 2
    for corner in range(
        _first_beyond(corners, middle - high / 2), _first_beyond(corners, middle + high / 2)
    ):
        here = planar(corners, corner)
        if abs(2 * here[1] - start[1] - goal[1]) <= high and is_tangent(corners, corner, start):
            key = apart(start, here) + apart(here, goal)
            if low < key <= high and sees(graph.walls, start, here):
                reach(frontier, corner, NONE, apart(start, here))
                push(frontier, corner, key)


@inlined
def _first_beyond(corners: Floats, x: float) -> int:
    low, high = 0, len(corners)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if corners[middle, 0] < x else (low, middle)
    return low
