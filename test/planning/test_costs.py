import math
from dataclasses import replace

import pytest

from mer_planner import (
    Ball,
    Cone,
    InputError,
    Polytope,
    Radio,
    Robot,
    Scenario,
    Sensor,
    check_route,
    plan,
)

SQUARE = Radio(fixed_energy=1, distance_coefficient=0.01, path_loss_exponent=2)
BASE = Robot(start=(0, 0))


@pytest.mark.parametrize("method", ["refined", "exact", "three-step"])
def test_a_heavier_sensor_weight_draws_the_stop_in_and_joules_stay_physical(method):
    # Out and back costs 2 a metre, so the stop is where 2 * weight * 0.01 * d = 2.
    scenario = Scenario([Sensor("a", (100, 0), Ball(50), SQUARE)], BASE, sensor_weight=10)
    route = plan(scenario, method)
    assert route.stops[1].position == pytest.approx((90, 0, 0), abs=1e-3)
    assert (route.energy.transmission, route.energy.total) == pytest.approx((2, 182), abs=2e-3)
    assert route.weighted_cost == pytest.approx(200)
    assert route.lower_bound in (None, pytest.approx(200, rel=1e-4))
    assert "weighted cost" in check_route(scenario, replace(route, weighted_cost=182))[0]


@pytest.mark.parametrize("method", ["refined", "exact", "tspn"])
@pytest.mark.parametrize(
    "shape", [Ball(50), Cone(50, (-1, 0), 40), Polytope(((-50, -9), (-50, 9), (9, 0)))], ids=str
)
def test_a_cap_holds_wherever_within_the_margin_the_robot_stops(method, shape):
    sensor = Sensor("a", (100, 0), shape, SQUARE, max_energy=5)
    route = plan(Scenario([sensor], replace(BASE, margin=1)), method)
    assert math.dist(route.stops[1].position, sensor.point) == pytest.approx(19, abs=1e-3)
    (fault,) = check_route(Scenario([replace(sensor, max_energy=2)], BASE), route)
    assert fault == "sensor 'a' spends 4.61 J, but its max_energy is 2 J"


def test_a_cap_that_the_altitude_breaks_is_named():
    sensor = Sensor("a", (100, 0), Ball(50), SQUARE, max_energy=5)
    with pytest.raises(InputError, match=r"'a' is out of reach.*20 m that max_energy allows"):
        plan(Scenario([sensor], Robot(altitude=30)))


def test_a_new_weight_is_planned_afresh():
    sensors = [Sensor(str(i), (40 * i, 70 * (i % 2)), Ball(30), SQUARE) for i in range(6)]
    heavy = Scenario(sensors, BASE, sensor_weight=100)
    assert plan(heavy, previous=plan(Scenario(sensors, BASE))) == plan(heavy)
