"""Compiled tests of sight among walls."""

import math
from typing import NamedTuple

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.jit import compiled, inlined, kernel

GAP = 1e-4  # metres between walls and ways, so that rounding never decides whether they cross
_MOST_CELLS_ACROSS = 2000

Planar = tuple[float, float]


class Walls(NamedTuple):
    """Segments, listed for each cell of a grid: cell `i` has `rows[first[i]:first[i + 1]]`."""

    rows: Floats
    first: Indices
    x: float
    y: float
    size: float
    columns: int
    height: int


def new_walls(segments: Floats) -> Walls:
    """Sort segments, given as rows of both ends, into a grid with about one to a cell."""
    segments = segments if len(segments) else np.zeros((1, 4))
    low, extent = segments.reshape(-1, 2).min(axis=0), np.ptp(segments.reshape(-1, 2), axis=0)
    size = max(math.sqrt(extent.prod() / len(segments)), extent.max() / _MOST_CELLS_ACROSS, GAP)
    columns, height = (extent // size + 1).astype(int).tolist()
    starts, steps = (segments[:, :2] - low) / size, (segments[:, 2:] - segments[:, :2]) / size
    # A piece that is shorter than a cell touches only the cells of the corners of its box.
    counts = (np.abs(steps).max(axis=1) / 0.9).astype(int) + 1
    owners = np.repeat(np.arange(len(segments)), counts)
    numbers = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    step = (steps / counts[:, None])[owners]
    middles, half = starts[owners] + (numbers[:, None] + 0.5) * step, np.abs(step) / 2 + 1e-6
    corners = middles + half * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])[:, None]
    cells = np.clip(corners, 0, (columns - 1, height - 1)).astype(int) @ (height, 1)
    cells, owners = np.divmod(np.unique(cells * len(segments) + owners), len(segments))
    first = np.searchsorted(cells, np.arange(columns * height + 1))
    return Walls(segments[owners], first, float(low[0]), float(low[1]), size, columns, height)


@compiled
def sees(walls: Walls, start: Planar, end: Planar) -> bool:
    """Whether no wall is between two points. The cells nearest `start` are tried first."""
    x, y = (start[0] - walls.x) / walls.size, (start[1] - walls.y) / walls.size
    end_x, end_y = (end[0] - walls.x) / walls.size, (end[1] - walls.y) / walls.size
    column, last_column = cell_of(x, walls.columns), cell_of(end_x, walls.columns)
    row, slope = cell_of(y, walls.height), (end_y - y) / (end_x - x)
    while True:
        leaves = end_y if column == last_column else y + slope * (column + (end_x > x) - x)
        last_row = cell_of(leaves, walls.height)
        while True:
            cell = column * walls.height + row
            for wall in range(walls.first[cell], walls.first[cell + 1]):
                if _crosses(walls, wall, start, end):
                    return False
            if row == last_row:
                break
            row += 1 if last_row > row else -1
        if column == last_column:
            return True
        column += 1 if last_column > column else -1


@inlined
def cell_of(coordinate: float, count: int) -> int:
    """Return the column or row, among so many, that is nearest a coordinate in cells."""
    return int(min(coordinate, count - 1.0)) if coordinate > 0 else 0  # also for NaN


@inlined
def ends_of(walls: Walls, wall: int) -> tuple[Planar, Planar]:
    """Read both ends of a wall."""
    return planar(walls.rows, wall), (walls.rows[wall, 2], walls.rows[wall, 3])


@inlined
def _crosses(walls: Walls, wall: int, start: Planar, end: Planar) -> bool:
    a, b = ends_of(walls, wall)
    if _is_left(start, end, a) == _is_left(start, end, b):
        return False
    return _is_left(a, b, start) != _is_left(a, b, end)


@inlined
def _is_left(start: Planar, end: Planar, point: Planar) -> bool:
    ahead_x, ahead_y = end[0] - start[0], end[1] - start[1]
    return ahead_x * (point[1] - start[1]) > ahead_y * (point[0] - start[0])


@inlined
def planar(points: Floats, row: int) -> Planar:
    """Read the x and y of a row."""
    return points[row, 0], points[row, 1]


@inlined
def apart(a: Planar, b: Planar) -> float:
    """Return the distance between two points."""
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


@inlined
def is_tangent(corners: Floats, corner: int, point: Planar) -> bool:
    """Whether a way from `point` could bend round a corner: both its walls are on one side.

    A corner's row has its x and y, and then a unit vector along each of its walls.
    """
    x, y = point[0] - corners[corner, 0], point[1] - corners[corner, 1]
    first = x * corners[corner, 3] - y * corners[corner, 2]
    second = x * corners[corner, 5] - y * corners[corner, 4]
    return bool(min(first, second) > -2 * GAP or max(first, second) < 2 * GAP)


@inlined
def is_taut(corners: Floats, corner: int, start: Planar, end: Planar) -> bool:
    """Whether a way from `start` that leaves a corner for `end` turns round its obstacle."""
    x, y = here = planar(corners, corner)
    inside = (
        x + corners[corner, 2] + corners[corner, 4],
        y + corners[corner, 3] + corners[corner, 5],
    )
    turns_inward = _is_left(start, here, end) == _is_left(start, here, inside)
    return turns_inward and is_tangent(corners, corner, start)


@kernel
def find_links(
    walls: Walls, corners: Floats, points: Floats, rows: Indices, are_corners: bool, links: Indices
) -> tuple[int, int]:
    """List pairs of a point among `rows` and a corner that it can bend round.

    It ends when `links` might overflow. Returns the numbers of rows done and of pairs.
    """
    done = count = 0
    while done < len(rows) and count + len(corners) <= len(links):
        row, point = rows[done], planar(points, rows[done])
        for corner in range(row if are_corners else len(corners)):
            if (
                is_tangent(corners, corner, point)
                and (not are_corners or is_tangent(corners, row, planar(corners, corner)))
                and sees(walls, point, planar(corners, corner))
            ):
                links[count, 0], links[count, 1] = row, corner
                count += 1
        done += 1
    return done, count


@kernel
def find_sights(walls: Walls, starts: Floats, ends: Floats, seen: Floats) -> None:
    """Set `seen` to 1 for each start that sees its end, and otherwise to 0."""
    for pair in range(len(seen)):
        seen[pair] = sees(walls, planar(starts, pair), planar(ends, pair))
