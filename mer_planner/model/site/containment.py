"""Compiled steps into an area. Step 2 takes very many, and shapely is several times slower."""

import math

from mer_planner.model.bounds import Floats
from mer_planner.model.jit import compiled, inlined, kernel
from mer_planner.model.site.visibility import Planar, Walls, cell_of, ends_of, planar

_TOUCHING = 1e-7  # metres


@kernel
def find_steps(walls: Walls, is_bounded: bool, rim: Walls, points: Floats, steps: Floats) -> None:
    """Set the step from each point outside the walls, or on one, to the nearest of the `rim`."""
    for row in range(len(points)):
        point = planar(points, row)
        if not abs(point[0]) + abs(point[1]) < math.inf:
            steps[row, 0] = steps[row, 1] = math.nan
        elif _is_enclosed(walls, point) != is_bounded or _is_on_wall(walls, point):
            steps[row, 0], steps[row, 1] = _step_to_nearest(rim, point)


@compiled
def _is_enclosed(walls: Walls, point: Planar) -> bool:
    """Whether a ray along the y axis crosses an odd number of walls."""
    (x, y), is_odd = point, False
    column, own_row = _cell_at(walls, point)
    for row in range(own_row, walls.height):
        cell = column * walls.height + row
        for wall in range(walls.first[cell], walls.first[cell + 1]):
            a, b = ends_of(walls, wall)
            if (a[0] <= x) != (b[0] <= x):
                crossing = a[1] + (x - a[0]) / (b[0] - a[0]) * (b[1] - a[1])
                # A wall is listed in several cells, and must count once.
                is_odd ^= crossing > y and _cell_at(walls, (x, crossing))[1] == row
    return is_odd


@compiled
def _is_on_wall(walls: Walls, point: Planar) -> bool:
    """From there, rounding would decide what is in sight."""
    column, row = _cell_at(walls, point)
    cell = column * walls.height + row
    for wall in range(walls.first[cell], walls.first[cell + 1]):
        x, y = _step_to(walls, wall, point)
        if x * x + y * y < _TOUCHING**2:
            return True
    return False


@compiled
def _step_to_nearest(walls: Walls, point: Planar) -> Planar:
    """Look through ever wider squares of cells, until no wall beyond them can be nearer."""
    middle_column, middle_row = _cell_at(walls, point)
    least, best = math.inf, (0.0, 0.0)
    for ring in range(max(walls.columns, walls.height)):
        left, right = middle_column - ring, middle_column + ring
        for column in range(max(left, 0), min(right + 1, walls.columns)):
            stride = 2 * ring if left < column < right else 1
            for row in range(middle_row - ring, middle_row + ring + 1, stride):
                if not 0 <= row < walls.height:
                    continue
                cell = column * walls.height + row
                for wall in range(walls.first[cell], walls.first[cell + 1]):
                    x, y = _step_to(walls, wall, point)
                    if x * x + y * y < least:
                        least, best = x * x + y * y, (x, y)
        if least <= (ring * walls.size) ** 2:
            break
    return best


@inlined
def _cell_at(walls: Walls, point: Planar) -> tuple[int, int]:
    x, y = (point[0] - walls.x) / walls.size, (point[1] - walls.y) / walls.size
    return cell_of(x, walls.columns), cell_of(y, walls.height)


@inlined
def _step_to(walls: Walls, wall: int, point: Planar) -> Planar:
    a, b = ends_of(walls, wall)
    x, y, along_x, along_y = a[0] - point[0], a[1] - point[1], b[0] - a[0], b[1] - a[1]
    share = min(max(-(x * along_x + y * along_y) / (along_x**2 + along_y**2), 0.0), 1.0)
    return x + share * along_x, y + share * along_y
