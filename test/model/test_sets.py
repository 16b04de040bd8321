import math

import numpy as np
import pytest

from mer_planner import Ball, Cone, Ellipsoid, Polytope
from mer_planner.model.bounds import BoundTable
from mer_planner.model.shapes import outline, triangles

CUBE = Polytope(2 * np.array(list(np.ndindex(2, 2, 2))) - 1)
TILTED_CONE = Cone(3, (1, 1, -0.5), 40)
TURNED_ELLIPSOID = Ellipsoid((3, 2, 1), 30, 20, 10)


@pytest.mark.parametrize(
    ("shape", "inside", "outside"),
    [
        (Ball(5), (3, 0, 4), (3, 0.1, 4)),
        (Ball(0), (0, 0), (0.001, 0)),
        (Cone(2, (0, 5), 45), (1, 1), (1, 0.99)),
        (Cone(2, (0, 5), 45), (0, 2), (0, 2.01)),
        (Cone(2, (0, 5), 45), (0, 0), (0, -0.01)),
        (Cone(2, (0, 0, -1), 90), (2, 0, 0), (1, 0, 0.01)),
        (Ellipsoid((2, 1), yaw_deg=45), (1.4, 1.4, 99), (1.4, -1.4, 0)),
        (Ellipsoid((2, 1, 1), pitch_deg=45), (1.4, 0, -1.4), (1.4, 0, 1.4)),
        (Ellipsoid((1, 2, 1), yaw_deg=90, roll_deg=45), (-1.4, 0, 1.4), (1.4, 0, 1.4)),
        (Polytope([(-1, -1), (2, 0), (0, 1), (0, 0)]), (1, 0.5, -99), (1, 0.51, 0)),
        (Polytope([(0, 0, 1), (1, 0, 1), (0, 1, 1)]), (0.5, 0.5, 1), (0.2, 0.2, 1.01)),
        (CUBE, (1, -1, 1), (0, 0, 1.01)),
    ],
)
def test_a_set_ends_where_it_should(shape, inside, outside):
    assert shape.contains(inside)
    assert not shape.contains(outside)


@pytest.mark.parametrize("height", [None, 0.0, -0.4])
@pytest.mark.parametrize(
    "shape",
    [Ball(2), Cone(3, (1, 0), 40), Cone(3, (1, 0, -1), 90), TILTED_CONE, TURNED_ELLIPSOID, CUBE],
)
def test_shrunk_bounds_keep_the_margin_and_little_more(shape, height):
    offsets = np.random.default_rng(0).uniform(-2.5, 2.5, (1500, 3))
    if height is not None:
        offsets[:, 2] = height
    whole = BoundTable.of([shape.bounds()] * len(offsets))
    allowed = BoundTable.of([shape.bounds(0.3, height)] * len(offsets)).excess(offsets) <= 0
    flat = height is not None
    assert allowed.any()
    assert (whole.excess(offsets, 0.3, horizontally=flat)[allowed] <= 1e-9).all()
    wider = 0.3 * (1.01 if flat else 1.06)
    assert (whole.excess(offsets, wider, horizontally=flat)[~allowed] > 0).all()


@pytest.mark.parametrize(
    ("shape", "volume"),
    [
        (Ball(2), 4 / 3 * math.pi * 8),
        (TILTED_CONE, 2 / 3 * math.pi * 27 * (1 - math.cos(math.radians(40)))),
        (TURNED_ELLIPSOID, 4 / 3 * math.pi * 6),
        (Ellipsoid((2, 1)), 2 * math.pi),
        (CUBE, 8),
    ],
)
def test_a_mesh_faces_outwards_and_has_the_volume_of_its_set(shape, volume):
    faces = triangles(shape, resolution=48)
    assert np.linalg.det(faces).sum() / 6 == pytest.approx(volume, rel=0.02)
    assert all(shape.contains(vertex) for vertex in faces[::20, 0])


def test_an_outline_is_the_cut_at_a_height():
    assert np.linalg.norm(outline(Ball(5), 3), axis=1) == pytest.approx(4, rel=0.01)
    assert np.linalg.norm(outline(Ball(5)), axis=1) == pytest.approx(5)
    assert len(outline(Ball(5), 6)) == 0
