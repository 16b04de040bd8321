"""Problems whose least energy can be worked out by hand."""

import math

import pytest
from pytest import approx  # noqa: PT013

from mer_planner import Ball, Cone, Ellipsoid, Polytope, Radio, Robot, Scenario, Sensor, plan
from mer_planner.planning import METHODS

FREE = Radio(distance_coefficient=0)


@pytest.fixture(params=[name for name in METHODS if name not in ("tsp", "tspn")])
def method(request):
    return request.param


def balls(positions, radius, radio=None, **robot):
    sensors = [
        Sensor(str(index), position, Ball(radius), radio or Radio(), dwell=1.5)
        for index, position in enumerate(positions)
    ]
    return Scenario(sensors, Robot(**robot))


def test_one_sensor_is_served_where_it_stands(method):
    route = plan(balls([(3, 4)], 1, Radio(fixed_energy=0.25)), method)
    assert [stop.position for stop in route.stops] == [(3, 4, 0)]
    assert route.energy.total == 0.25


@pytest.mark.parametrize("exponent", [1.3, 2, 2.7, 3, 6])
def test_the_robot_turns_back_where_driving_and_sending_cost_the_same(method, exponent):
    gap = (2 / (1.5 * exponent)) ** (1 / (exponent - 1))
    route = plan(balls([(10, 0)], 5, Radio(0, 1.5, exponent), start=(0, 0)), method)
    assert route.energy.total == approx(2 * (10 - gap) + 1.5 * gap**exponent, rel=1e-7)
    assert route.stops[1].position == approx((10 - gap, 0, 0), abs=2e-3)


@pytest.mark.parametrize(("coefficient", "energy"), [(1.5, 16 + 3), (2.5, 20)])
def test_a_linear_radio_is_served_from_the_edge_or_the_centre(method, coefficient, energy):
    route = plan(balls([(10, 0)], 2, Radio(0, coefficient, 1), start=(0, 0)), method)
    assert route.energy.total == approx(energy, rel=1e-7)


@pytest.mark.parametrize("vertices", [2, 3, 7])
def test_a_regular_polygon_shrinks_evenly(method, vertices):
    angles = [2 * math.pi * index / vertices for index in range(vertices)]
    scenario = balls([(9 * math.cos(a), 9 * math.sin(a)) for a in angles], 2)
    side = 2 * math.sin(math.pi / vertices)
    gap = math.sqrt(side / 3)
    assert plan(scenario, method).energy.total == approx(vertices * (side * (9 - gap) + gap**3))


def test_collinear_sensors_are_served_in_passing(method):
    route = plan(balls([(x, x) for x in (4, 0, 9, 2, 7, 5)], 0.5), method)
    assert route.energy.total == approx(2 * (9 * math.sqrt(2) - 1) + 2 * 0.5**3)


@pytest.mark.parametrize("any_method", METHODS)
def test_coincident_sensors_share_one_stop(any_method):
    route = plan(balls([(5, 5)] * 5, 1, start=(0, 0)), any_method)
    assert [len(stop.sensors) for stop in route.stops] == [0, 5, 0]
    assert route.stops[1].dwell == 7.5


def test_close_sensors_share_a_stop_between_them(method):
    route = plan(balls([(0, 0), (0.4, 0)], 1), method)
    assert [stop.position for stop in route.stops] == [approx((0.2, 0, 0), abs=1e-3)]
    assert route.energy.total == approx(2 * 0.2**3, rel=1e-5)


def test_a_sensor_heard_at_the_base_is_served_there(method):
    route = plan(balls([(0.3, 0)], 1, start=(0, 0)), method)
    assert [(stop.position, stop.sensors) for stop in route.stops] == [((0, 0, 0), ("0",))]


@pytest.mark.parametrize("any_method", METHODS)
def test_radius_zero_is_a_point_to_visit(any_method):
    vertices = [(0, 0, 0), (3, 4, 0), (3, 0, 0), (0, 4, 0)]
    route = plan(balls(vertices, 0), any_method)
    assert {stop.position for stop in route.stops} == set(vertices)
    assert route.energy.total == 14


def test_free_motion_goes_as_near_as_it_may(method):
    scenario = balls([(0, 0, 1), (4, 0, 2), (0, 3, 0)], 3, energy_per_meter=0, altitude=0)
    route = plan(scenario, method)
    assert route.energy.total == approx(1 + 8, rel=1e-12)
    assert route.length == approx(12)


@pytest.mark.filterwarnings("error")
def test_when_nothing_costs_anything_the_tour_is_still_short(method):
    route = plan(balls([(0, 0), (3, 4), (3, 0), (0, 4)], 0.5, FREE, energy_per_meter=0), method)
    assert (route.energy.total, route.length) == (0, 14)


def test_utm_coordinates_and_tiny_coefficients(method):
    east, north = 465_000.0, 5_248_000.0
    scenario = balls([(east + 9000, north)], 8000, Radio(0, 1e-12, 4), start=(east, north))
    gap = (2 / 4e-12) ** (1 / 3)
    assert plan(scenario, method).energy.total == approx(2 * (9000 - gap) + 1e-12 * gap**4)


def test_all_energies_may_be_tiny(method):
    scenario = balls([(10, 0)], 5, Radio(0, 1e-12, 2), start=(0, 0), energy_per_meter=1e-12)
    assert plan(scenario, method).energy.total * 1e12 == approx(19)


def test_a_wide_range_does_not_blur_a_short_gap(method):
    scenario = balls([(10, 0)], 1e6, Radio(0, 1, 2), start=(0, 0))
    assert plan(scenario, method).energy.total == approx(19)


def test_an_open_tour_runs_from_start_to_end(method):
    scenario = balls([(x, 0) for x in (6, 2, 8, 4)], 0.5, start=(10, 0), end=(0, 0))
    route = plan(scenario, method)
    assert [stop.sensors for stop in route.stops] == [(), ("2",), ("0",), ("3",), ("1",), ()]
    assert route.energy.total == approx(10)


@pytest.mark.parametrize(
    ("shape", "height", "robot", "nearest"),
    [
        (Ball(5), 3, {"altitude": 0}, 6),
        (Ball(5), 3, {"altitude": 0, "margin": 1}, 7),
        (Ball(5), 5, {"altitude": 0}, 10),
        (Ball(5), 0, {"margin": 1}, 6),
        (Ball(5), 0, {"altitude": (3, 9)}, math.hypot(6, 3)),
        (Cone(4, (-1, 0), 30), 0, {"altitude": 0, "margin": 0.5}, 6.5),
        (Cone(4, (1, 0), 30), 0, {"altitude": 0, "margin": 0.5}, 11),
        (Cone(4, (1, 0), 90), 0, {"altitude": 0, "margin": 0.5}, 10.5),
        (Cone(9, (0, 0, -1), 45), 3, {"altitude": 0, "margin": 1}, 8),
        (Cone(4, (0, 0, 1), 90), 0, {"altitude": 0, "margin": 1}, 7),
        (Ellipsoid((3, 1)), 7, {"altitude": 0}, 7),
        (Ellipsoid((3, 1), yaw_deg=90), 0, {"altitude": 0}, 9),
        (Ellipsoid((1, 2, 4), pitch_deg=90), 0, {}, 6),
        (Polytope([(-2, -1), (-2, 1), (3, 0)]), 50, {"altitude": 0, "margin": 0.25}, 8.25),
        (Polytope([(-2, -1), (-2, 1), (3, 0)]), 50, {}, 8),
        (Polytope([(-1, -4), (-1, 4)]), 0, {"altitude": 0}, 9),
        (Polytope([(2, 0)]), 0, {"altitude": 0}, 12),
    ],
)
def test_the_robot_drives_to_the_nearest_allowed_point(method, shape, height, robot, nearest):
    sensor = Sensor("a", (10, 0, height), shape, FREE)
    route = plan(Scenario([sensor], Robot(start=(0, 0), **robot)), method)
    assert route.length == approx(2 * nearest, rel=1e-6)


def test_the_margin_in_an_ellipse_is_at_most_a_hundredth_too_wide(method):
    sensor = Sensor("a", (10, 0), Ellipsoid((3, 2)), FREE)
    route = plan(Scenario([sensor], Robot(start=(0, 0), margin=0.5)), method)
    assert 7.5 <= route.length / 2 <= 7.505
