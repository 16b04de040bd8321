"""Planning with take-off, climbs, endurance and terrain. `plan` checks each route itself."""

import math
from dataclasses import replace

import numpy as np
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
    Terrain,
    plan,
)
from mer_planner.model.route import Stop, length_and_idle, with_corners
from mer_planner.planning.problem import Problem

FREE = Radio(0, 0, 2)
DRONE = Robot(start=(0, 0), altitude=30, profile="multirotor", idle_power=200, energy_per_meter=20)
_X, _Y = np.meshgrid(*[np.arange(-300, 1900, 30)] * 2)
CANYONS = Terrain.on_grid(
    300 / (1 + np.exp(6 * np.sin(_X / 170 + np.sin(_Y / 300)))), 30, (-300, -300)
)
HILLS = Terrain.on_grid(40 * np.sin(_X / 150) * np.cos(_Y / 200), 30, (-300, -300))


def field(count, shape, robot=DRONE, terrain=None, size=1500, radio=FREE, dwell=0.0):
    places = np.random.default_rng(count).uniform(0, size, (count, 2)).tolist()
    sensors = [Sensor(f"s{i}", tuple(p), shape, radio, dwell) for i, p in enumerate(places)]
    return Scenario(sensors, robot, terrain=terrain)


def test_a_trip_rises_straight_up_and_comes_straight_down():
    route = plan(Scenario([Sensor("a", (500, 0), Ball(50), FREE, 2.3)], DRONE))
    points = [(0, 0, 0), (0, 0, 30), (460, 0, 30), (0, 0, 30), (0, 0, 0)]
    assert np.array([stop.position for stop in route.stops]) == pytest.approx(
        np.array(points), abs=1e-3
    )
    hold = 5  # 2.3 s and 2 s to settle, in whole seconds
    assert route.duration == pytest.approx(30 / 2.5 + 92 + 2 * 10 / 1.5 + hold + 30 / 1.0)
    assert route.energy.total == pytest.approx(200 * route.duration)


@pytest.mark.parametrize("battery", [None, 100_000])
@pytest.mark.parametrize("terrain", [None, HILLS])
def test_trips_use_their_endurance_well(battery, terrain):
    robot = Robot(
        start=(700, 700), altitude=(30, 90), profile="multirotor", reserve=0.2, endurance=600
    )
    scenario = field(25, Ball(80), replace(robot, battery=battery), terrain, dwell=1.5)
    durations = sorted(tour.duration for tour in plan(scenario).tours)
    assert 400 < durations[-1] <= 480
    assert len(durations) <= math.ceil(sum(durations) / 480) + 1


def test_a_sensor_beyond_the_endurance_is_named():
    scenario = Scenario([Sensor("far", (110, 0), Ball(10))], Robot(start=(0, 0), endurance=300))
    with pytest.raises(InputError, match=r"'far'.* 100 s more than the 300 s that the endurance"):
        plan(scenario)
    with pytest.raises(InputError, match="more than the endurance allows"):
        plan(scenario, "three-step")


def test_level_terrain_costs_no_more_than_none():
    level = Terrain.on_grid([[0.0]], 5000)
    on_terrain, flat = (plan(field(40, Ball(150), terrain=t)).cost for t in (level, None))
    assert on_terrain == pytest.approx(flat, rel=0.01)


def test_forty_sensors_in_canyons_need_few_corners():
    scenario = field(40, Ball(90), replace(DRONE, altitude=50), CANYONS)
    assert len(plan(scenario).stops) <= 115


def test_climbs_count_when_the_order_is_chosen():
    """Sensors lie on both sides of a wall, which the shortest order in plan crosses often."""
    wall = Terrain.on_grid([[0, 0, 0, 200, 0, 0, 0]] * 150, 10, (-30, -100))
    places = [(x, y) for x in (-20, 20) for y in range(0, 1300, 150)]
    sensors = [Sensor(f"{x},{y}", (x, y + (x > 0) * 20), Ball(11), FREE) for x, y in places]
    robot = replace(DRONE, start=(-20, -50), end=(20, 1300), altitude=(10, 40))
    scenario = Scenario(sensors, robot, terrain=wall)
    sides = [stop.position[0] > 0 for stop in plan(scenario).stops if stop.sensors]
    assert sides == sorted(sides)
    assert plan(scenario).cost < 0.5 * plan(scenario, "three-step").cost


@pytest.mark.parametrize(
    "shape",
    [Ball(70), Cone(90, (0, 0.2, 1), 50), Polytope([(-30, -20), (40, -10), (0, 50)])],
    ids=lambda shape: shape.kind,
)
def test_a_fleet_flies_over_hills_to_any_kind_of_set(shape):
    robot = replace(DRONE, altitude=40, margin=3, count=2)
    scenario = field(12, shape, robot, HILLS, 800, Radio(0, 0.01, 2))
    route = plan(scenario, iteration_limit=1500)
    stops = np.array([stop.position for stop in route.stops if stop.sensors])
    assert stops[:, 2] - HILLS.ground(stops) == pytest.approx(40)
    assert len(route.trips) == 2


def test_ranges_are_true_distances_on_a_slope():
    slope = Terrain.on_grid([[-200, 400]] * 2, 600, (-200, -300))  # 45 degrees
    scenario = Scenario([Sensor("a", (100, 0), Ball(20), FREE)], Robot(start=(0, 0)), terrain=slope)
    assert plan(scenario).length == pytest.approx(2 * (100 * math.sqrt(2) - 20), rel=1e-3)


def test_a_rover_visits_points_on_the_ground():
    route = plan(field(8, Ball(0), Robot(), HILLS, 400))
    points = np.array([stop.position for stop in route.stops])
    assert points[:, 2] == pytest.approx(HILLS.ground(points))


def test_a_sensor_that_the_band_cannot_reach_is_named():
    with pytest.raises(InputError, match=r"'s0' is out of reach.* altitude 30 m above the terrain"):
        plan(field(1, Ball(20), terrain=HILLS))


def test_the_order_avoids_holes_and_names_one_that_it_cannot():
    heights = np.zeros((9, 9))
    heights[4, :6] = math.nan
    places = [(0, 0), (400, 10), (700, 200), (700, 600), (400, 800)]
    sensors = [Sensor(str(place), place, Ball(35), FREE) for place in places]
    scenario = Scenario(sensors, replace(DRONE, start=(0, 300), end=(0, 500)))
    assert plan(replace(scenario, terrain=Terrain.on_grid(heights, 100))).length < 2700
    heights[4] = math.nan
    for robot in (scenario.robot, replace(scenario.robot, battery=1e6)):
        with pytest.raises(InputError, match=r"y = 3\d\d.*has a hole"):
            plan(replace(scenario, robot=robot, terrain=Terrain.on_grid(heights, 100)))


def test_replanning_on_terrain_keeps_most_of_the_order():
    scenario = field(30, Ball(60), terrain=HILLS)
    before = plan(scenario, iteration_limit=3000)
    after = plan(replace(scenario, sensors=scenario.sensors[1:]), previous=before)
    assert after.stop_reason == "finished"
    assert after.cost <= before.cost * 1.001
    assert plan(scenario, previous=before).cost == pytest.approx(before.cost)


def test_exact_refuses_terrain_and_prices_a_take_off():
    with pytest.raises(InputError, match="exact cannot prove a route best on terrain"):
        plan(field(3, Ball(60), terrain=HILLS), "exact")
    route = plan(field(4, Ball(60), Robot(start=(0, 0), altitude=30, climb_speed=1)), "exact")
    assert route.lower_bound == pytest.approx(route.cost, rel=1e-5)


@pytest.mark.parametrize("altitude", [None, 30, (30, 120)])
def test_the_search_s_estimate_is_close_to_the_site_s_ways(altitude):
    robot = replace(DRONE, altitude=altitude) if altitude else Robot(start=(0, 0))
    robot = replace(robot, acceleration=None, stop_time=0)
    scenario = field(20, Ball(130), robot, HILLS)
    problem, order = Problem.of(scenario), np.arange(20)
    ring = [Stop(tuple(point)) for point in (scenario.positions + problem.nearest).tolist()]
    ways = (with_corners(scenario.site, robot, [*r, r[0]]) for r in (ring, ring[::-1]))
    true = np.mean([robot.spends(*length_and_idle(robot, way)) for way in ways])
    estimate = replace(problem, ends=problem.ends[:0]).energy(order, problem.nearest)
    assert estimate == pytest.approx(true, rel=0.05)
