import numpy as np
import pytest
from scipy.spatial import ConvexHull

from mer_planner.model import Ball, Cone, Ellipsoid, Polytope
from mer_planner.model.shapes import outline, triangles

SOLIDS = [
    Ball(2),
    Cone(3, (1, -2), 40),
    Cone(3, (-1, 0), 90),
    Cone(3, (0, 0, 1), 20),
    Cone(3, (1, 2, 1), 70),
    Ellipsoid((3, 2, 1)),
    Ellipsoid((3, 2, 1), 200, 40, -70),
]


@pytest.mark.parametrize("shape", SOLIDS)
def test_a_mesh_by_formula_is_closed_and_fills_the_hull_of_its_set(shape):
    faces = triangles(shape, 48)
    volume = ConvexHull(shape.hull_points(96)).volume
    for shift in (0, 10):  # only a closed mesh keeps its volume when moved
        assert np.linalg.det(faces + shift).sum() / 6 == pytest.approx(volume, rel=0.02)
    assert all(shape.contains(vertex) for vertex in faces[::17, 1])


@pytest.mark.parametrize(
    ("shape", "height"),
    [(shape, 0.7) for shape in [*SOLIDS, Ellipsoid((3, 1), 30)]]
    + [(shape, 0.0) for shape in SOLIDS if shape != SOLIDS[3]],
)
def test_an_outline_runs_anticlockwise_along_the_edge_of_the_set(shape, height):
    ring = outline(shape, height, 96)
    middle = ring.mean(axis=0)
    assert (np.linalg.det(np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) - middle) > 0).all()
    for point in ring[::5]:
        assert shape.contains((*point, height))
        assert not shape.contains((*(middle + 1.02 * (point - middle)), height))


def test_a_plane_that_misses_or_touches_a_set_and_a_set_without_size():
    assert len(outline(Ellipsoid((3, 2, 1)), -1.01)) == 0
    assert outline(Ball(1), 1.0) == pytest.approx(np.zeros((1, 2)))
    for point in (Ball(0), Cone(0, (1, 0), 30), Polytope([(0, 0)])):
        assert len(triangles(point)) == 0
        assert outline(point, 0.0) == pytest.approx(np.zeros((1, 2)))
