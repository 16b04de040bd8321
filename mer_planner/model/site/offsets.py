"""Shapes and maps, widened or narrowed by a clearance."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import shapely

from mer_planner.model.cores import usable_cores
from mer_planner.model.site.obstacles import Shapes
from mer_planner.model.site.occupancy import Map

# A turn of up to 47 degrees is offset to one corner, and a sharper one to two. Either way the
# offset holds the whole arc of the clearance.
_MITRE = 1.09
_SHARP_MITRE, _SMALL = 5.0, 0.005  # an offset of so few metres may keep most corners whole
_WALLS_IN_A_TILE = 1500
_COLLINEAR = 1e-7  # metres


def offset(shapes: object, distance: float, mitre: float = _MITRE) -> Shapes:
    """Widen shapes by at least a distance, or narrow them if it is negative."""
    mitre = _SHARP_MITRE if abs(distance) < _SMALL else mitre
    return shapely.buffer(shapes, distance, join_style="mitre", mitre_limit=mitre)  # type: ignore[no-any-return]


def polygons(shapes: object) -> Shapes:
    """Take shapes apart, and leave out lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return np.asarray(parts[shapely.area(parts) > 0])


def free_in_map(grid: Map, distance: float) -> shapely.Geometry:
    """Return all that is at least this far from the blocked cells.

    The time of an offset grows faster than the number of walls, so it takes tiles that overlap.
    """
    overlap = math.ceil(2 * distance / grid.resolution) + 2
    side = math.sqrt(grid.blocked.size * _WALLS_IN_A_TILE / max(len(grid.walls), 1))
    side = max(math.ceil(side), 8 * overlap)

    def free_in_tile(corner: tuple[int, ...]) -> Shapes:
        rows, columns = (slice(max(first - overlap, 0), first + side + overlap) for first in corner)
        tile = Map(grid.blocked[rows, columns], 1.0, (columns.start, rows.start, 0.0))
        return _narrowed(shapely.transform(tile.areas(), grid.to_frame), distance, grid.resolution)

    corners = product(*(range(0, cells, side) for cells in grid.blocked.shape))
    with ThreadPoolExecutor(usable_cores()) as pool:
        parts = np.concatenate(list(pool.map(free_in_tile, corners)))
    # The seams leave points along straight edges, which would count as corners.
    return shapely.simplify(shapely.union_all(parts), _COLLINEAR)


def _narrowed(areas: Shapes, distance: float, resolution: float) -> Shapes:
    # A first small step smooths the cells' steps, which makes the rest much quicker.
    step, mitre = min(distance, resolution), _MITRE if distance > resolution / 2 else 2.0
    areas = offset(areas[shapely.area(areas) > np.pi * distance**2], -step, mitre)
    return polygons(offset(areas, step - distance) if distance > step else areas)
