import pytest

from mer_planner.model import Ball, InputError, Robot, Route, Scenario, Sensor, Stop, Tour

DRONE = Robot(20, 10, idle_power=150, acceleration=2.5, stop_time=3)


def measured(robot, *stops):
    scenario = Scenario([Sensor(name, (0, 0), Ball(1e3)) for name in "ab"], robot)
    (tour,) = Route.of(scenario, "by hand", [Tour.through(stops)]).tours
    return tour


@pytest.mark.parametrize(("length", "seconds"), [(0, 0), (10, 4), (40, 8), (100, 14)])
def test_a_short_run_never_reaches_full_speed(length, seconds):
    assert DRONE.takes(length, DRONE.time_lost(length)) == pytest.approx(seconds)


def test_a_shared_stop_takes_one_stop_time_and_a_corner_none():
    base, corner = Stop((0, 0, 0)), Stop((30, 40, 0))
    tour = measured(DRONE, base, corner, Stop((60, 0, 0), ("a", "b"), 5), base)
    assert tour.duration == pytest.approx(14 + 3 + 5 + 10)
    assert tour.energy == pytest.approx(20 * 160 + 150 * (32 - 16))


def test_a_point_at_which_the_robot_only_waits_is_a_halt_without_stop_time():
    tour = measured(DRONE, Stop((0, 0, 0)), Stop((100, 0, 0), dwell=1), Stop((200, 0, 0)))
    assert tour.duration == pytest.approx(14 + 1 + 14)


@pytest.mark.parametrize(("name", "value"), [("acceleration", 0), ("stop_time", -1)])
def test_a_bad_value_is_named(name, value):
    with pytest.raises(InputError, match=f"robot: {name} must be"):
        Robot(**{name: value})
