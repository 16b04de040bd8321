import math

import pytest

from mer_planner import (
    Ball,
    Cone,
    Ellipsoid,
    InputError,
    Origin,
    Polytope,
    Radio,
    Robot,
    Scenario,
    Sensor,
    random_scenario,
)

SENSOR = Sensor("a", (0, 0), Ball(1))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Scenario([]), "no sensors"),
        (lambda: Scenario([SENSOR, SENSOR]), "sensor 'a': the id is repeated"),
        (lambda: Sensor("a", (0, math.nan), Ball(1)), "sensor 'a': position must be a finite"),
        (lambda: Sensor("a", (0,), Ball(1)), r"sensor 'a': position must be \[x, y\]"),
        (lambda: Sensor("a", (0, 1e200), Ball(1)), "beyond the limit"),
        (lambda: Sensor("a", (0, 0), 3), "sensor 'a': communication_set must be a set"),
        (lambda: Sensor("a", (0, 0), Ball(1), dwell=-1), "dwell must be at least 0"),
        (lambda: Sensor(4, (0, 0), Ball(1)), "id must be text"),
        (lambda: Ball(-1), "radius must be at least 0"),
        (lambda: Ball(True), "radius must be a number"),
        (lambda: Cone(1, (1, 0), 91), "not convex"),
        (lambda: Cone(1, (0, 0), 30), "direction must not be zero"),
        (lambda: Ellipsoid((1, 0)), "semi_axes must all be greater than 0"),
        (lambda: Ellipsoid((2, 1), pitch_deg=5), "need three semi_axes"),
        (lambda: Polytope([]), "at least one point"),
        (lambda: Radio(path_loss_exponent=0.5), "path_loss_exponent must be at least 1"),
        (lambda: Robot(energy_per_meter=-1), "robot: energy_per_meter"),
        (lambda: Robot(altitude=(5, 2)), "robot: altitude"),
        (lambda: Robot(end=(1, 1)), "end needs a start"),
        (lambda: Robot(count=1.5), "whole number"),
        (lambda: Origin(91, 0), "latitude"),
    ],
)
def test_a_bad_value_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("position", "altitude", "band"),
    [
        ((1, 2), None, (0, 0)),
        ((1, 2, 0), None, (-math.inf, math.inf)),
        ((1, 2), 7, (7, 7)),
        ((1, 2, 3), [4, 5], (4, 5)),
    ],
)
def test_the_altitude_band(position, altitude, band):
    scenario = Scenario([SENSOR, Sensor("b", position, Ball(1))], Robot(altitude=altitude))
    assert scenario.altitude_band == band


def test_random_networks_are_the_papers():
    scenario = random_scenario(2000, dimension=3, density=2, seed=1)
    shapes = [sensor.communication_set for sensor in scenario.sensors]
    cones = [shape for shape in shapes if isinstance(shape, Cone)]
    assert scenario == random_scenario(2000, 3, 2, 1)
    assert scenario.positions.max() == pytest.approx(10, abs=0.02)
    assert len(cones) == pytest.approx(1000, abs=70)
    assert all(1.3 <= c.radius <= 1.7 and 11.25 <= c.half_angle_deg <= 33.75 for c in cones)
    assert all(0.8 <= shape.radius <= 1.2 for shape in shapes if isinstance(shape, Ball))
