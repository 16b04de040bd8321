import math
from dataclasses import replace

import pytest

from mer_planner import Ball, Energy, Radio, Robot, Route, Scenario, Sensor, Stop, Tour, check_route

SCENARIO = Scenario(
    [Sensor("a", (4, 0), Ball(1.5), Radio(0.5, 2, 2), dwell=2)], Robot(3, start=(0, 0), margin=0.2)
)
BASE, GOOD = Stop((0, 0, 0)), Stop((3, 0, 0), ("a",), 2)


def route(*stops):
    return Route.of(SCENARIO, "by hand", [Tour.through(stops)])


def test_a_right_route_passes_with_its_energy():
    assert route(BASE, GOOD, BASE).energy == Energy(18, 2.5, 20.5)
    assert check_route(SCENARIO, route(BASE, GOOD, BASE)) == []


@pytest.mark.parametrize(
    ("stops", "fault"),
    [
        ([BASE], "sensor 'a' is not served"),
        ([BASE, GOOD, GOOD, BASE], "sensor 'a' is served 2 times"),
        ([BASE, replace(GOOD, sensors=("a", "x")), BASE], "'x' is in the route but not"),
        ([BASE, replace(GOOD, position=(2, 0, 0)), BASE], "outside its communication set, by 0.5"),
        ([BASE, replace(GOOD, position=(2.6, 0, 0)), BASE], "without the 0.2 m margin"),
        ([BASE, replace(GOOD, position=(3, 0, 0.1)), BASE], "the robot's altitude is 0"),
        ([BASE, replace(GOOD, position=(math.nan, 0, 0)), BASE], "not a finite number"),
        ([BASE, replace(GOOD, dwell=1), BASE], "its sensors need 2 s"),
        ([GOOD, BASE], "tour 1 begins at"),
        ([BASE, GOOD], "tour 1 ends at"),
        ([], "no stops"),
    ],
)
def test_each_fault_in_the_stops_is_found(stops, fault):
    (found,) = check_route(SCENARIO, route(*stops))
    assert fault in found


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"energy": Energy(18, 2.5, 20.4)}, "stated total energy"),
        ({"energy": Energy(18, math.nan, 20.5)}, "stated transmission energy"),
        ({"tours": (Tour((BASE, GOOD, BASE), 5),)}, "stated length of tour 1"),
        ({"sensor_energy": {"a": 1}}, "stated energy of sensor 'a'"),
        ({"frame": "odom"}, "frame 'odom'"),
    ],
)
def test_each_wrong_statement_is_found(change, fault):
    (found,) = check_route(SCENARIO, replace(route(BASE, GOOD, BASE), **change))
    assert fault in found


def test_a_tour_must_fit_the_battery():
    scenario = replace(SCENARIO, robot=replace(SCENARIO.robot, battery=17))
    assert check_route(scenario, route(BASE, GOOD, BASE)) == [
        "tour 1 needs 18 J, but the battery allows 17 J: 1 J too few"
    ]
