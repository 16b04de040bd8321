"""Replanning for a robot with a battery, and for a fleet."""

from dataclasses import replace

import numpy as np
import pytest

from mer_planner import Ball, Radio, Robot, Scenario, Sensor, Zone, plan

CENTRES = {"east": (20, 0), "north": (0, 20), "west": (-20, 0)}


def clusters(robot, radio=None, radius=1.0, **keys):
    """Eight sensors round each centre. A battery of 60 J is enough for one of those."""
    angles = np.arange(8) * np.pi / 4
    ring = 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    sensors = [
        Sensor(f"{name} {number}", place, Ball(radius), radio or Radio())
        for name, centre in CENTRES.items()
        for number, place in enumerate(ring + centre)
    ]
    return Scenario(sensors, robot, **keys)


def with_sensor(scenario, place):
    return replace(scenario, sensors=[*scenario.sensors, Sensor("new", place, Ball(0.5))])


def replanned(scenario, previous):
    return plan(scenario, previous=previous, iteration_limit=1000)


@pytest.fixture(scope="module")
def trips():
    scenario = clusters(Robot(start=(0, 0), battery=60))
    return scenario, plan(scenario, iteration_limit=3000)


@pytest.mark.parametrize("change", ["add", "remove", "radio", "zone"])
def test_only_the_trip_with_a_change_is_planned_again(trips, change):
    scenario, old = trips
    first, *others = scenario.sensors
    changed = {
        "add": with_sensor(scenario, (24, 0)),
        "remove": replace(scenario, sensors=others),
        "radio": replace(scenario, sensors=[replace(first, radio=Radio(0, 50)), *others]),
        "zone": replace(scenario, keep_out=[Zone(centre=(10, 0), radius=2)]),
    }[change]
    new = replanned(changed, old)
    is_east = [any("east 1" in stop.sensors for stop in tour.stops) for tour in old.tours]
    assert [a != b for a, b in zip(old.tours, new.tours, strict=True)] == is_east
    assert new.cost == pytest.approx(plan(changed, iteration_limit=3000).cost, rel=2e-3)
    assert new.stop_reason == "finished"


def test_a_sensor_that_fits_no_trip_gets_another(trips):
    assert len(replanned(with_sensor(trips[0], (0, -25)), trips[1]).tours) == 4


def test_a_range_that_has_grown_is_made_use_of_on_every_trip():
    robot, free = Robot(start=(0, 0), battery=60), Radio(0, 0)
    old = plan(clusters(robot, free), iteration_limit=1000)
    assert replanned(clusters(robot, free, radius=6), old).length < 0.75 * old.length


def test_trips_are_joined_once_their_work_fits_in_fewer():
    sensors = [Sensor(str(i), (1, i / 10), Ball(0), dwell=10) for i in range(12)]
    scenario = Scenario(sensors, Robot(start=(0, 0), battery=118, idle_power=1))
    old = plan(scenario, iteration_limit=1000)
    longer = max(old.tours, key=lambda tour: tour.dwell)
    gone = [name for stop in longer.stops for name in stop.sensors][:2]
    fewer = replace(scenario, sensors=[s for s in sensors if s.id not in gone])
    assert (len(old.tours), len(replanned(fewer, old).tours)) == (2, 1)


def test_a_second_trip_is_made_where_one_would_cost_the_sensors_dearly():
    places = [(5, y / 10) for y in range(8)]
    sensors = [Sensor(str(i), place, Ball(3), Radio(0, 5)) for i, place in enumerate(places)]
    scenario = Scenario(sensors, Robot(start=(0, 0), battery=11))
    grown = replace(scenario, sensors=[*sensors, replace(sensors[0], id="new", position=(-2, 0))])
    assert len(replanned(grown, plan(scenario, iteration_limit=1000)).tours) == 2


def test_a_trip_that_the_battery_already_cut_short_is_still_updated():
    scenario = clusters(Robot(start=(0, 0), battery=41), Radio(0, 1), radius=4.0)
    old = plan(scenario, iteration_limit=3000)
    changed = replace(scenario, sensors=scenario.sensors[1:])
    new = replanned(changed, old)
    assert new.stop_reason == "finished"
    assert new.cost == pytest.approx(plan(changed, iteration_limit=3000).cost, rel=2e-3)


@pytest.mark.parametrize("added", [1, 6], ids=["updated", "planned anew"])
def test_a_robot_with_a_change_still_hurries_where_time_comes_first(added):
    scenario = clusters(Robot(start=(0, 0), count=3), radius=4.0)
    old = plan(scenario, iteration_limit=3000)
    more = [Sensor(f"new {i}", (20, i / 10), Ball(4)) for i in range(added)]
    new = replanned(replace(scenario, sensors=[*scenario.sensors, *more]), old)
    assert new.duration == pytest.approx(old.duration, rel=2e-3)


def test_a_replan_keeps_to_the_deadline():
    scenario = clusters(Robot(start=(0, 0)), radius=4.0)
    scenario = replace(scenario, deadline=0.93 * plan(scenario, iteration_limit=1000).duration)
    new = replanned(with_sensor(scenario, (18, 1)), plan(scenario, iteration_limit=1000))
    assert new.duration == pytest.approx(scenario.deadline, rel=1e-4)
