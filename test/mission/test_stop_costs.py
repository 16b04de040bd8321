"""Missions of a robot whose stops take time."""

from dataclasses import replace

import pytest

from mer_planner.mission import DirectDriver, Itinerary, Limits, State
from mer_planner.model import Ball, Robot, Route, Scenario, Sensor, Stop, Tour

from .battery.test_trips import Powered
from .world import BASE, Radio, World

DRONE = Robot(20, 10, (0, 0), margin=2, idle_power=200, acceleration=2.5, stop_time=3)
PLACES = [(200, 0), (330, 90), (350, 110), (250, 300), (90, 240), (20, 120)]


def planned(robot):
    sensors = [Sensor(str(number), place, Ball(50)) for number, place in enumerate(PLACES)]
    stops = [BASE, *(Stop(sensor.point, (sensor.id,)) for sensor in sensors), BASE]
    return Route.of(Scenario(sensors, robot), "by hand", [Tour.through(stops)])


def flown(route, world=World, **options):
    driver = DirectDriver("drone", Limits(DRONE.speed, DRONE.acceleration))
    return world(Itinerary.of(route), vehicle="drone", driver=driver, **options)


@pytest.mark.parametrize("has_radio", [False, True])
def test_nothing_is_collected_before_the_stop_time_is_over(has_radio):
    world = flown(planned(replace(DRONE, stop_time=20)), radio=Radio(has_radio))
    world.until(lambda: world.body.position[0] >= 198)
    world.run(19.5)
    assert (world.radio.asked, world.mission.outcomes) == ([], {})
    world.run(1)
    assert list(world.mission.outcomes) == ["0"]


def test_time_and_energy_are_within_5_percent_of_the_plan():
    route = planned(replace(DRONE, battery=1e5))
    world = flown(route, Powered)
    assert world.finish() is State.SUCCEEDED
    assert world.now == pytest.approx(route.duration, rel=0.05)
    assert (1 - world.lowest) * 1e5 == pytest.approx(route.energy.total, rel=0.05)


def test_halts_are_not_taken_for_a_higher_drain():
    needed = planned(DRONE).energy.total
    world = flown(planned(replace(DRONE, battery=1.06 * needed / 0.8, reserve=0.2)), Powered)
    assert (world.finish(), world.turns) == (State.SUCCEEDED, [])


def test_the_robot_turns_home_before_a_stop_whose_stop_time_the_battery_does_not_cover():
    robot = replace(DRONE, stop_time=60, battery=60_000, reserve=0.1)
    world = flown(planned(robot), Powered)
    assert world.finish() is State.SUCCEEDED
    assert len(world.turns) == 1
    assert world.lowest >= 0.09
