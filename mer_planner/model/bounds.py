"""The one form in which solvers and the checker see every communication set.

A set is the intersection of a few bounds. With `y = offset - centre`, a bound holds where

    excess = |matrix @ y| - slope . y - size <= 0

This is a second-order cone constraint, so it covers balls, cones, ellipsoids and half-spaces.
Bounds are scaled so that the excess is in metres and changes no faster than the offset does.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mer_planner.model.values import Point

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

ZERO = (0.0, 0.0, 0.0)
_IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)

# Where each part of a bound stands in a row of `BoundTable.rows`.
CENTRE, SLOPE, SIZE, MATRIX, ROW_LENGTH = 0, 3, 6, 7, 16


class Bound(NamedTuple):
    """One convex constraint on the offset from a sensor. The matrix is 3 by 3, row by row."""

    centre: Point
    slope: Point
    size: float
    matrix: tuple[float, ...]


def ball(radius: float, centre: Point = ZERO) -> Bound:
    """Bound the distance from `centre`. Nothing satisfies a negative radius."""
    return Bound(centre, ZERO, radius, _IDENTITY)


def half_space(normal: Point, distance: float) -> Bound:
    """Require `normal . offset <= distance`, for a unit normal."""
    return Bound(ZERO, (-normal[0], -normal[1], -normal[2]), distance, (0.0,) * 9)


def shrink(bound: Bound, margin: float, *, horizontally: bool) -> list[Bound]:
    """Keep a margin inside any bound, for shapes that have no formula for it.

    The bound must hold at each vertex of a polytope drawn around the margin's disc or ball. That
    errs on the safe side, by at most 1% of the margin in a plane and 6% in space.
    """
    if margin == 0:
        return [bound]
    centres = np.array(bound.centre) - margin * _vertices_around_unit_ball(horizontally)
    return [bound._replace(centre=(x, y, z)) for x, y, z in centres.tolist()]


@cache
def _vertices_around_unit_ball(horizontally: bool) -> Floats:
    from scipy.spatial import ConvexHull

    vertices = directions(24, horizontal=True) if horizontally else directions(72, horizontal=False)
    hull = ConvexHull(vertices[:, :2] if horizontally else vertices)
    return vertices / float(-hull.equations[:, -1].max())


def directions(count: int, *, horizontal: bool) -> Floats:
    """Spread unit vectors evenly over the horizontal circle or over the sphere."""
    steps = np.arange(count)
    if horizontal:
        heights, angles = np.zeros(count), steps * (2 * np.pi / count)
    else:
        heights, angles = 1 - (2 * steps + 1) / count, steps * np.pi * (3 - np.sqrt(5))
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


@dataclass(frozen=True)
class BoundTable:
    """The bounds of many sets: set `i` owns `rows[first[i]:first[i + 1]]`."""

    rows: Floats
    first: Indices

    @classmethod
    def of(cls, bounds_by_set: Iterable[list[Bound]]) -> "BoundTable":
        """Stack the bounds of each set, in order."""
        rows: list[tuple[float, ...]] = []
        first = [0]
        for bounds in bounds_by_set:
            rows += [(*b.centre, *b.slope, b.size, *b.matrix) for b in bounds]
            first.append(len(rows))
        return cls(np.array(rows, dtype=np.float64), np.array(first, dtype=np.int64))

    def select(self, sets: Indices) -> "BoundTable":
        """Return the bounds of some of the sets, in the given order."""
        counts = np.diff(self.first)[sets]
        first = np.r_[0, np.cumsum(counts)]
        rows = np.repeat(self.first[sets] - first[:-1], counts) + np.arange(first[-1])
        return BoundTable(self.rows[rows], first)

    @property
    def owners(self) -> Indices:
        """The set that each row belongs to."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @property
    def centres(self) -> Floats:
        """The centre of each row."""
        return self.rows[:, CENTRE:SLOPE]

    @property
    def slopes(self) -> Floats:
        """The slope of each row."""
        return self.rows[:, SLOPE:SIZE]

    @property
    def sizes(self) -> Floats:
        """The size of each row."""
        return self.rows[:, SIZE]

    @property
    def matrices(self) -> Floats:
        """The matrix of each row."""
        return self.rows[:, MATRIX:].reshape(-1, 3, 3)

    def excess(self, offsets: Floats, margin: float = 0.0, *, horizontally: bool = False) -> Floats:
        """For each set, the worst excess within `margin` of its offset: positive means outside."""
        points = offsets[self.owners]
        if margin > 0:
            points = points + margin * self._worst_directions(points, margin, horizontally)
        return np.maximum.reduceat(self._excess_and_gradient(points)[0], self.first[:-1])

    def _worst_directions(self, points: Floats, margin: float, horizontally: bool) -> Floats:
        """Take the worst of a coarse sample of directions, then climb from there."""
        worst, highest = np.zeros_like(points), np.full(len(points), -np.inf)
        for direction in directions(16 if horizontally else 32, horizontal=horizontally):
            excess = self._excess_and_gradient(points + margin * direction)[0]
            worst[excess > highest] = direction
            highest = np.maximum(highest, excess)
        for _ in range(12):
            gradients = self._excess_and_gradient(points + margin * worst)[1]
            if horizontally:
                gradients[:, 2] = 0
            lengths = np.linalg.norm(gradients, axis=1, keepdims=True)
            np.divide(gradients, lengths, out=worst, where=lengths > 0)
        return worst

    def _excess_and_gradient(self, points: Floats) -> tuple[Floats, Floats]:
        relative, matrices = points - self.centres, self.matrices
        images = np.einsum("kij,kj->ki", matrices, relative)
        lengths = np.sqrt(np.einsum("ki,ki->k", images, images))
        excess = lengths - np.einsum("ki,ki->k", self.slopes, relative) - self.sizes
        units = images / np.maximum(lengths, 1e-300)[:, None]
        return excess, np.einsum("kij,ki->kj", matrices, units) - self.slopes
