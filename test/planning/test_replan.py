from dataclasses import replace
from itertools import pairwise

import pytest

from mer_planner import Ball, Radio, Robot, Scenario, Sensor, check_route, plan, random_scenario


@pytest.fixture(scope="module")
def before():
    scenario = replace(random_scenario(200), robot=Robot(start=(0, 0)))
    return scenario, plan(scenario, iteration_limit=20_000)


@pytest.mark.parametrize("change", ["move", "add", "remove", "shrink", "start"])
def test_a_small_change_keeps_most_of_the_route(before, change):
    scenario, old = before
    first, *others = scenario.sensors
    changed = {
        "move": replace(scenario, sensors=[replace(first, position=(7, 7)), *others]),
        "add": replace(
            scenario, sensors=[replace(first, id="new", position=(7, 7)), first, *others]
        ),
        "remove": replace(scenario, sensors=others[::-1]),
        "shrink": replace(scenario, sensors=[replace(first, communication_set=Ball(0)), *others]),
        "start": replace(scenario, robot=Robot(start=old.stops[3].position, end=(0, 0))),
    }[change]
    new = plan(changed, previous=old)

    def successions(route):
        names = [name for stop in route.stops for name in stop.sensors]
        return set(map(frozenset, pairwise(names)))

    assert check_route(changed, new) == []
    assert new.energy.total < old.energy.total + 1.5
    assert len(successions(new) & successions(old)) > 150


def test_no_change_keeps_the_route(before):
    scenario, old = before
    assert plan(scenario, previous=old).energy.total == pytest.approx(old.energy.total)


@pytest.mark.parametrize(
    "robot", [Robot(start=(9, 9)), Robot(5, start=(0, 0)), Robot(start=(0, 0), margin=0.1)]
)
def test_a_large_change_is_planned_afresh(before, robot):
    changed = replace(before[0], robot=robot)
    assert plan(changed, previous=before[1], iteration_limit=500) == plan(
        changed, iteration_limit=500
    )


def test_a_set_that_has_grown_is_made_use_of():
    def field(radius):
        places = [(x, y) for x in range(0, 40, 4) for y in (0, 4)]
        sensors = [Sensor(str(i), at, Ball(1), Radio(0, 0)) for i, at in enumerate(places)]
        return Scenario([*sensors, Sensor("far", (20, 30), Ball(radius), Radio(0, 0))])

    new = plan(field(28), previous=plan(field(1)))
    assert new.energy.total == pytest.approx(plan(field(28)).energy.total, rel=1e-4)
