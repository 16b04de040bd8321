"""Shortest ways in free space, on the graph of the corners that see each other."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.cores import usable_cores
from mer_planner.model.errors import InputError
from mer_planner.model.site import shortest_ways, visibility
from mer_planner.model.site.containment import find_steps
from mer_planner.model.site.graph import NONE, Graph, Links, new_frontier
from mer_planner.model.site.taut_links import taut_links
from mer_planner.model.site.visibility import GAP

__all__ = ["GAP", "Roadmap"]

Result = TypeVar("Result")

MOST_CORNERS = 40_000
_LINKS_AT_ONCE = 200_000


class Roadmap:
    """Ways within an `area`, whose edges beyond `horizon` are no walls. Only x and y count.

    A way between two parts of the area is infinitely long.
    """

    def __init__(self, area: shapely.MultiPolygon, horizon: float) -> None:
        self._is_bounded = bool(np.abs(area.bounds).max() < horizon)
        walls, _ = _edges(area, horizon)
        self._rim, onward = _edges(area.buffer(-GAP, join_style="mitre"), horizon)
        # Far from the origin, the products in a test of sight would lose their digits.
        self._centre = walls[:, 0].mean(axis=0) if len(walls) else np.zeros(2)
        self._walls = visibility.new_walls((walls - self._centre).reshape(-1, 4))
        self._rim_walls = visibility.new_walls((self._rim - self._centre).reshape(-1, 4))
        back, ahead = (_unit(edges) for edges in (self._rim[:, ::-1], self._rim[onward]))
        corners = np.hstack([self._rim[:, 1] - self._centre, back, ahead])
        corners = corners[back[:, 0] * ahead[:, 1] > back[:, 1] * ahead[:, 0]]
        self._corners = corners[np.argsort(corners[:, 0], kind="stable")]
        if len(corners) > MOST_CORNERS:
            raise InputError(
                f"a way could bend at {len(corners):,} corners of the map and the zones, beyond "
                f"the limit of {MOST_CORNERS:,}; crop or simplify them, or give a larger clearance"
            )

    def allows(self, points: Floats) -> NDArray[np.bool_]:
        """Whether each point is in the area."""
        return np.asarray((self._steps(points) == 0).all(axis=-1))

    def settled(self, points: Floats) -> Floats:
        """Move each point that is outside the area to the nearest one inside."""
        settled = points.astype(float)
        settled[..., :2] += self._steps(points)
        return settled

    def rim_points(self, points: Floats, distances: Floats) -> tuple[NDArray[np.intp], Floats]:
        """For each edge within a point's distance, give the point's index and the nearest place."""
        found = self._rim_tree.query(shapely.points(points[:, :2]), "dwithin", distances)
        return found[0], _projected(points[found[0], :2], self._rim[found[1]])

    def sees(self, starts: Floats, ends: Floats) -> NDArray[np.bool_]:
        """Whether the straight line from each start to its end stays in the area."""
        seen = np.empty(len(starts))
        visibility.find_sights(self._walls, self._local(starts), self._local(ends), seen)
        return seen > 0

    def lengths(self, starts: Floats, ends: Floats) -> Floats:
        """Measure legs, each from several starts that lie close together to several such ends.

        A way from a later start may pass an obstacle as that from the first does, though the other
        side is shorter. It is then too long by at most twice the way between the two starts.
        """
        lengths, graph = np.empty((*starts.shape[:2], ends.shape[1])), self._graph
        starts, ends = self._local(starts), self._local(ends)
        lasts = np.empty(ends.shape[1], dtype=np.int64)
        shortest_ways.measure(graph, new_frontier(graph), starts, ends, lengths, lasts)
        return lengths

    def table(self, points: Floats) -> Floats:
        """Measure the way between any two points."""
        graph, points, table = self._graph, self._local(points), np.zeros((len(points),) * 2)
        links = self._links(points, are_corners=False)

        def fill(rows: Indices) -> None:
            shortest_ways.tabulate(graph, new_frontier(graph), points, links, rows, table)

        _on_all_cores(fill, len(points))
        return np.asarray(table + table.T)

    def corners(self, start: Floats, end: Floats) -> Floats | None:
        """Return the x and y of each corner of the shortest way, or None if there is none."""
        if self.sees(start[None], end[None])[0]:  # the graph may not be built yet
            return np.empty((0, 2))
        graph, length, last = self._graph, np.empty((1, 1, 1)), np.empty(1, dtype=np.int64)
        frontier, ends = new_frontier(graph), self._local(np.array([[[start]], [[end]]]))
        shortest_ways.measure(graph, frontier, ends[0], ends[1], length, last)
        if (way := last.tolist())[0] == NONE:
            return None
        while (link := frontier.arrivals[way[-1]]) != NONE:
            way.append(graph.starts[link])
        return np.asarray(self._corners[way[::-1], :2] + self._centre)

    @cached_property
    def _rim_tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self._rim))

    @cached_property
    def _graph(self) -> Graph:
        links = taut_links(self._corners, self._links(self._corners, are_corners=True))
        radius = float(np.linalg.norm(self._corners[:, :2], axis=1).max(initial=0))
        return Graph(self._walls, self._corners, *links, radius)

    def _local(self, points: Floats) -> Floats:
        return np.ascontiguousarray(points[..., :2] - self._centre)

    def _steps(self, points: Floats) -> Floats:
        local = self._local(points).reshape(-1, 2)
        steps = np.zeros_like(local)
        find_steps(self._walls, self._is_bounded, self._rim_walls, local, steps)
        return steps.reshape(*points.shape[:-1], 2)

    def _links(self, points: Floats, *, are_corners: bool) -> Links:
        def find(rows: Indices) -> Indices:
            room = np.empty((_LINKS_AT_ONCE + len(self._corners), 2), dtype=np.int64)
            found = [room[:0]]
            while len(rows):
                done, count = visibility.find_links(
                    self._walls, self._corners, points, rows, are_corners, room
                )
                rows = rows[done:]
                found.append(room[:count].copy())
            return np.vstack(found)

        pairs = np.vstack(_on_all_cores(find, len(points)))
        pairs = np.vstack([pairs, pairs[:, ::-1]]) if are_corners else pairs
        rows, corners = pairs[np.argsort(pairs @ (len(self._corners), 1))].T
        lengths = np.linalg.norm(points[rows, :2] - self._corners[corners, :2], axis=1)
        return Links(np.searchsorted(rows, np.arange(len(points) + 1)), corners.copy(), lengths)


def _on_all_cores(job: Callable[[Indices], Result], count: int) -> list[Result]:
    """Deal so many rows out in turn, because the later ones take longer."""
    threads = usable_cores()
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(job, (np.arange(first, count, threads) for first in range(threads))))


def _edges(area: shapely.Geometry, horizon: float) -> tuple[Floats, NDArray[np.intp]]:
    """List the edges, with the area on their left, and the index of the one that follows each."""
    area = shapely.orient_polygons(shapely.remove_repeated_points(area))
    rings = shapely.get_rings(shapely.get_parts(area))
    rings = rings[np.abs(shapely.bounds(rings)).max(axis=1, initial=0) < horizon]
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    is_edge = ring_of[:-1] == ring_of[1:]
    edges, ring_of = np.stack([points[:-1], points[1:]], axis=1)[is_edge], ring_of[:-1][is_edge]
    onward, is_last = np.arange(1, len(edges) + 1), np.diff(ring_of, append=-1) != 0
    onward[is_last] = np.flatnonzero(np.diff(ring_of, prepend=-1))
    return edges, onward


def _unit(edges: Floats) -> Floats:
    steps = edges[:, 1] - edges[:, 0]
    return np.asarray(steps / np.linalg.norm(steps, axis=1, keepdims=True))


def _projected(points: Floats, edges: Floats) -> Floats:
    steps = edges[:, 1] - edges[:, 0]
    shares = ((points - edges[:, 0]) * steps).sum(axis=1) / (steps**2).sum(axis=1)
    return np.asarray(edges[:, 0] + shares.clip(0, 1)[:, None] * steps)
