"""Maps and zones: the ways round them, and the checker's own geometry."""

import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import pdist

from mer_planner import (
    Ball,
    InputError,
    Map,
    Robot,
    Route,
    Scenario,
    Sensor,
    Stop,
    Tour,
    Zone,
    check_route,
)
from mer_planner.model.site import obstacles, offsets
from mer_planner.model.site.roadmap import Roadmap


def box(left, bottom, right, top, **keys):
    return Zone([(left, bottom), (right, bottom), (right, top), (left, top)], **keys)


def scenario(clearance=0.0, **site):
    return Scenario([Sensor("a", (0, 0), Ball(50))], Robot(clearance=clearance), **site)


def way(scenario, start, end):
    start, end = (*start, 0.0), (*end, 0.0)
    return [start, *scenario.site.way(scenario.robot, start, end), end]


def length(line):
    return sum(math.dist(a, b) for a, b in pairwise(line))


def largest_part(scenario):
    space = replace(scenario.site, field=None).free_space
    part = int(shapely.area(space.parts).argmax())
    return space.parts[part], space.roadmap((part,))


def test_a_way_bends_at_the_corners_of_a_zone():
    line = way(scenario(keep_out=[box(3, -4, 5, 9)]), (0, 0), (8, 0))
    assert np.array(line)[1:-1, :2] == pytest.approx(np.array([(3, -4), (5, -4)]), abs=1e-2)
    assert length(line) == pytest.approx(12, abs=1e-2)


def test_a_way_is_searched_for_once_even_after_the_sensors_change(monkeypatch):
    before = scenario(keep_out=[box(3, -4, 5, 7)])
    line = way(before, (0, 0), (8, 0))
    monkeypatch.setattr(Roadmap, "corners", lambda *_: pytest.fail("searched again"))
    after = replace(before, sensors=[Sensor("b", (1, 1), Ball(40))])
    assert way(after, (0, 0), (8, 0)) == line


def test_a_way_round_a_circle_is_all_but_the_tangents_and_the_arc():
    line = way(scenario(1.0, keep_out=[Zone(centre=(0, 0), radius=4)]), (-10, 0), (10, 0))
    assert 1 <= length(line) / (2 * 75**0.5 + 5 * math.pi / 3) <= 1.003


@pytest.mark.parametrize("seed", range(3))
def test_ways_are_as_short_as_a_plain_visibility_graph_finds(seed):
    random = np.random.default_rng(seed)
    zones = [Zone(c + random.uniform(-4, 4, (3, 2))) for c in random.uniform(5, 35, (14, 2))]
    blocked = shapely.union_all([zone.shape() for zone in zones]).buffer(-1e-7)
    points = [(0, 0), (40, 40), *(corner for zone in zones for corner in zone.polygon)]
    graph = np.zeros((len(points), len(points)))
    for (i, a), (j, b) in combinations(enumerate(points), 2):
        graph[i, j] = math.dist(a, b) * (not blocked.intersects(shapely.LineString([a, b])))
    line = way(scenario(keep_out=zones), *points[:2])
    assert length(line) == pytest.approx(dijkstra(graph, False, 0)[1], abs=0.02)


@pytest.mark.parametrize("clearance", [0.08, 0.25, 0.4])
def test_a_way_keeps_the_whole_clearance_from_every_cell(clearance):
    blocked = np.random.default_rng(1).random((80, 80)) < 0.006
    blocked[:12, :12] = blocked[-12:, -12:] = False
    grid = Map(blocked, 0.1, (3, -2, 0.7))
    ends = grid.to_frame([(6, 6), (74, 74)]).tolist()
    line = shapely.LineString(grid.to_cells(way(scenario(clearance, map=grid), *ends)))
    rows, columns = np.nonzero(blocked)
    gaps = shapely.distance(line, shapely.box(columns, rows, columns + 1, rows + 1))
    assert clearance <= 0.1 * gaps.min() <= 1.15 * clearance + 0.01


@pytest.mark.parametrize("clearance", [0, 0.07])
@pytest.mark.parametrize("spread", [3, 12])
def test_searches_that_skip_links_find_what_a_search_of_all_links_does(clearance, spread):
    random = np.random.default_rng(spread)
    speckled = Map(random.random((60, 60)) < 0.06, 0.2, (0, 0, 0))
    roadmap = largest_part(scenario(clearance, map=speckled))[1]
    points = roadmap.settled(random.uniform(0, spread, (30, 2)))
    nodes = np.vstack([points, roadmap._corners[:, :2] + roadmap._centre])
    starts, ends = np.triu_indices(len(nodes), 1)
    edges = np.zeros((len(nodes),) * 2)
    edges[starts, ends] = pdist(nodes) * roadmap.sees(nodes[starts], nodes[ends])
    expected = dijkstra(csr_matrix(edges), directed=False, indices=range(30))[:, :30]
    assert roadmap.table(points) == pytest.approx(expected, abs=1e-3)
    legs = roadmap.lengths(points[:-1, None], points[1:, None])
    assert legs.ravel() == pytest.approx(np.diag(expected, 1), abs=1e-3)


@pytest.mark.parametrize("step", [0.01, 0.3])
def test_a_way_from_a_close_start_is_real_and_all_but_the_shortest(step):
    random = np.random.default_rng(0)
    roadmap = largest_part(scenario(0.07, map=Map(random.random((60, 60)) < 0.06, 0.2)))[1]
    points = roadmap.settled(random.uniform(0, 12, (20, 1, 2)) + random.normal(0, step, (20, 5, 2)))
    table, legs = roadmap.table(points.reshape(-1, 2)).reshape(20, 5, 20, 5), np.arange(19)
    excess = roadmap.lengths(points[:-1], points[1:]) - table[legs, :, legs + 1]
    assert excess.min() > -1e-3
    assert (excess <= 2 * table[legs, :, legs, :1] + 1e-3).all()
    assert excess.mean() < 0.05 * step


@pytest.mark.parametrize(
    "site",
    [
        {"map": Map(np.random.default_rng(0).random((40, 40)) < 0.1, 0.25)},
        {"map": Map(np.random.default_rng(1).random((4, 90)) < 0.1, 0.25, (0, 0, 0.7))},
        {"keep_out": [box(1, 1, 9, 2), box(4, 0, 5, 9), Zone(centre=(8, 8), radius=2)]},
        {"keep_in": [box(0, 0, 10, 10)]},
    ],
)
def test_points_settle_where_shapely_finds_the_nearest_free_place(site):
    area, roadmap = largest_part(scenario(0.05, **site))
    random, corners = np.random.default_rng(0), shapely.get_coordinates(area)
    # A ray from below a corner passes right through it.
    below = corners[np.abs(corners).max(axis=1) < 100] - (0, 0.013)
    points = np.vstack([random.uniform(-2, 12, (2000, 2)), random.normal(0, 500, (20, 2)), below])
    gaps, settled = shapely.distance(area, shapely.points(points)), roadmap.settled(points)
    is_clear = shapely.distance(area.boundary, shapely.points(points)) > 1e-9
    assert (roadmap.allows(points) == (gaps == 0))[is_clear].all()
    assert np.linalg.norm(settled - points, axis=1) == pytest.approx(gaps, abs=1e-3)
    assert roadmap.allows(settled).all()
    assert not roadmap.allows(np.array([np.nan, 1.0]))


@pytest.mark.parametrize("clearance", [0.0001, 0.04, 0.25])
@pytest.mark.parametrize("yaw", [0, 0.7])
def test_the_tiles_of_a_map_leave_no_seams(clearance, yaw, monkeypatch):
    blocked = np.random.default_rng(0).random((150, 130)) < 0.01
    blocked[:70, :70] = True  # a tile with nothing free
    grid = Map(blocked, 0.1, (300, -200, yaw))
    monkeypatch.setattr(offsets, "_WALLS_IN_A_TILE", 10**9)
    whole = offsets.free_in_map(grid, clearance)
    monkeypatch.setattr(offsets, "_WALLS_IN_A_TILE", 1)
    tiled = offsets.free_in_map(grid, clearance)
    assert tiled.symmetric_difference(whole).area < 1e-6
    assert shapely.get_num_coordinates(tiled) <= 1.01 * shapely.get_num_coordinates(whole)


def test_a_way_leads_from_the_very_edge_of_the_free_space():
    hall = scenario(0.25, keep_in=[box(0, 0, 10, 10)], keep_out=[box(4, 2, 5, 8)])
    area, roadmap = largest_part(hall)
    edge = shapely.get_coordinates(area.boundary.segmentize(1.0))
    assert np.isfinite(roadmap.table(roadmap.settled(edge))).all()
    assert all(length(way(hall, point, (1, 5))) < 15 for point in edge.tolist())


def test_cells_that_touch_at_a_corner_let_no_way_through():
    with pytest.raises(InputError, match="no way leads from"):
        way(scenario(map=Map(np.eye(6), 1.0)), (4.5, 0.5), (0.5, 4.5))


def test_a_way_stays_in_a_bent_fence_and_out_of_its_hole():
    outline = [(0, 0), (20, 0), (20, 20), (14, 20), (14, 6), (0, 6)]
    fence = Zone(outline, [[(12, 2), (16, 2), (16, 8), (14.5, 8), (14.5, 5.5), (12, 5.5)]])
    line = shapely.LineString(way(scenario(0.5, keep_in=[fence]), (1, 3), (17, 19)))
    assert fence.shape().buffer(-0.499).covers(line)
    assert line.bounds[1] < 2


def test_zones_far_from_the_field_are_left_out():
    assert scenario(keep_out=[box(900, 900, 950, 950)]).site.free_space is None
    assert scenario(keep_in=[box(-900, -900, 950, 950)]).site.free_space is None


def test_too_many_corners_are_refused(monkeypatch):
    monkeypatch.setattr(obstacles, "MOST_EDGES", 100)
    speckled = Map(np.random.default_rng(0).random((30, 30)) < 0.2, 1.0)
    with pytest.raises(InputError, match=r"beyond the limit of 100; crop"):
        way(scenario(map=speckled), (1, 1), (20, 20))


@pytest.mark.parametrize(
    ("site", "fault"),
    [
        ({"keep_out": [box(3, -1, 5, 1, name="pond")]}, "keep-out zone 'pond'"),
        ({"keep_out": [box(3, 0.2, 5, 1)]}, "0.2 m from"),
        ({"keep_in": [box(-1, -1, 4, 1), box(5, -1, 9, 1)]}, "keep-in"),
        ({"map": Map([[0, 0, 1, 0, 0]], 2.0, (-1, -1, 0))}, "map"),
    ],
)
def test_the_checker_finds_a_leg_without_its_clearance(site, fault):
    free = Scenario([Sensor("a", (8, 0), Ball(1))], Robot(start=(0, 0), clearance=0.3))
    stops = [Stop((0, 0, 0)), Stop((8, 0, 0), ("a",)), Stop((0, 0, 0))]
    route = Route.of(free, "tsp", [Tour.through(stops)])
    assert check_route(free, route) == []
    assert fault in check_route(replace(free, **site), route)[0]
