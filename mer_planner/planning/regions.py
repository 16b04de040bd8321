"""Compiled geometry on a sensor's region: the offsets at which the robot may stop for it.

A region is rows `first` to `last - 1` of a bound table. Where the problem is planar, `climb` is 0
and no function here changes an offset's z; otherwise it is 1.
"""

import math

from mer_planner.model.bounds import CENTRE, MATRIX, SIZE, SLOPE, Floats, Indices
from mer_planner.model.values import Point
from mer_planner.planning.jit import compiled, inlined, kernel
from mer_planner.planning.vectors import (
    Matrix,
    add_scaled,
    dot,
    load,
    load_at,
    norm,
    save,
    scale,
    subtract,
    times,
    transposed_times,
)

# Enough for the ellipsoid method to reach the precision of a float in three dimensions.
_MOST_CUTS = 1200


@inlined
def matrix_of(rows: Floats, row: int) -> Matrix:
    """Read a bound's matrix."""
    return (
        load_at(rows, row, MATRIX),
        load_at(rows, row, MATRIX + 3),
        load_at(rows, row, MATRIX + 6),
    )


@inlined
def worst_bound(rows: Floats, first: int, last: int, offset: Point) -> tuple[int, float]:
    """Find the bound that `offset` exceeds most, and by how much."""
    worst, highest = first, -math.inf
    for row in range(first, last):
        relative = subtract(offset, load_at(rows, row, CENTRE))
        excess = norm(times(matrix_of(rows, row), relative))
        excess -= dot(load_at(rows, row, SLOPE), relative) + rows[row, SIZE]
        if excess > highest:
            worst, highest = row, excess
    return worst, highest


@inlined
def outward(rows: Floats, row: int, offset: Point, climb: float) -> Point:
    """Return the gradient of a bound's excess."""
    matrix = matrix_of(rows, row)
    image = times(matrix, subtract(offset, load_at(rows, row, CENTRE)))
    unit = scale(image, 1 / (norm(image) + 1e-300))
    gradient = subtract(transposed_times(matrix, unit), load_at(rows, row, SLOPE))
    return (gradient[0], gradient[1], gradient[2] * climb)


@compiled
def _halve(centre: Point, axes: Matrix, normal: Point, climb: float) -> tuple[Point, Matrix]:
    """One step of the ellipsoid method: enclose the half that lies against `normal`."""
    dimension = 2 + climb
    local = times(axes, normal)
    local = scale(local, 1 / norm(local))
    shift = transposed_times(axes, local)
    growth = dimension / math.sqrt(dimension**2 - 1)
    squeeze = dimension / (dimension + 1) - growth
    return add_scaled(centre, shift, -1 / (dimension + 1)), (
        add_scaled(scale(axes[0], growth), shift, squeeze * local[0]),
        add_scaled(scale(axes[1], growth), shift, squeeze * local[1]),
        add_scaled(scale(axes[2], growth), shift, squeeze * local[2]),
    )


@inlined
def _ball_axes(radius: float, climb: float) -> Matrix:
    return ((radius, 0.0, 0.0), (0.0, radius, 0.0), (0.0, 0.0, radius * climb))


@kernel
def find_deep_points(
    rows: Floats, first: Indices, climb: float, radii: Floats, offsets: Floats, depths: Floats
) -> None:
    """Move each offset, by at most its radius, to where it is nearly deepest in its region.

    A negative depth means that the region is empty.
    """
    for sensor in range(len(offsets)):
        centre, axes = load(offsets, sensor), _ball_axes(radii[sensor], climb)
        depths[sensor] = -math.inf
        for _ in range(_MOST_CUTS):
            row, excess = worst_bound(rows, first[sensor], first[sensor + 1], centre)
            if -excess > depths[sensor]:
                depths[sensor] = -excess
                save(offsets, sensor, centre)
            normal = outward(rows, row, centre, climb)
            room_to_improve = norm(times(axes, normal))
            if room_to_improve <= max(0.1 * depths[sensor], 1e-13 * radii[sensor]):
                break
            centre, axes = _halve(centre, axes, normal, climb)


@kernel
def find_nearest_points(rows: Floats, first: Indices, climb: float, offsets: Floats) -> None:
    """Move each offset, which is inside its region, to the point of it nearest the sensor."""
    for sensor in range(len(offsets)):
        best = load(offsets, sensor)
        centre = (0.0, 0.0, best[2] * (1 - climb))
        radius = norm(subtract(best, centre))
        axes = _ball_axes(radius, climb)
        for _ in range(_MOST_CUTS):
            row, excess = worst_bound(rows, first[sensor], first[sensor + 1], centre)
            if excess > 0:
                normal = outward(rows, row, centre, climb)
            else:
                normal = (centre[0], centre[1], centre[2] * climb)
                if norm(centre) <= norm(best):
                    best = centre
            if norm(times(axes, normal)) <= 1e-14 * radius * norm(normal):
                break
            centre, axes = _halve(centre, axes, normal, climb)
        save(offsets, sensor, best)


@kernel
def pull_inside(rows: Floats, first: Indices, inner: Floats, offsets: Floats) -> None:
    """Move each offset that is outside its region towards `inner`, until it is just inside."""
    for sensor in range(len(offsets)):
        start, stop = first[sensor], first[sensor + 1]
        offset = load(offsets, sensor)
        if worst_bound(rows, start, stop, offset)[1] <= 0:
            continue
        way_in = subtract(load(inner, sensor), offset)
        outside, inside = 0.0, 1.0
        for _ in range(44):
            middle = (outside + inside) / 2
            if worst_bound(rows, start, stop, add_scaled(offset, way_in, middle))[1] <= 0:
                inside = middle
            else:
                outside = middle
        save(offsets, sensor, add_scaled(offset, way_in, inside))
