"""Planning among walls and zones. `plan` checks each route against the site itself."""

import math
import re
import time
from dataclasses import replace

import numpy as np
import pytest

from mer_planner import (
    Ball,
    InputError,
    Map,
    Radio,
    Robot,
    Scenario,
    Sensor,
    Terrain,
    Zone,
    plan,
)
from mer_planner.model.route import stop_positions
from mer_planner.model.site.roadmap import Roadmap
from mer_planner.planning.problem import Problem
from mer_planner.planning.solution import Solution

FREE = Radio(0, 0, 2)
ROVER = Robot(start=(1, 1), clearance=0.3)


def box(left, bottom, right, top, **keys):
    return Zone([(left, bottom), (right, bottom), (right, top), (left, top)], **keys)


def hall(count=16, robot=ROVER, radio=FREE):
    """Four shelves of 1 by 14 m, with sensors on their sides."""
    blocked = np.zeros((40, 44), dtype=bool)
    for column in (8, 16, 24, 32):
        blocked[6:34, column : column + 2] = True
    random = np.random.default_rng(count)
    xs = 4 * random.integers(1, 5, count) + random.integers(0, 2, count)
    places = zip(xs.tolist(), random.uniform(3, 17, count).tolist(), strict=True)
    sensors = [Sensor(f"s{i}", place, Ball(2.0), radio, 1.0) for i, place in enumerate(places)]
    return Scenario(sensors, robot, map=Map(blocked, 0.5))


def test_a_sensor_on_the_far_side_of_a_shelf_is_heard_from_the_near_aisle():
    sensors = [Sensor("a", (5, 10), Ball(2.0), FREE)]
    route = plan(replace(hall(), sensors=sensors, robot=replace(ROVER, start=(1, 10))))
    assert route.length == pytest.approx(4, abs=0.01)


def test_the_order_follows_the_ways_and_not_the_straight_lines():
    places = {"west 1": (-1, 4), "east 1": (1, 4), "west 2": (-1, 20), "east 2": (1, 20)}
    sensors = [Sensor(name, place, Ball(0.1), FREE) for name, place in places.items()]
    scenario = Scenario(sensors, Robot(start=(0, 0)), keep_out=[box(-0.1, 1, 0.1, 21)])
    for method in ("refined", "three-step"):
        route = plan(scenario, method)
        sides = [name[:4] for stop in route.stops for name in stop.sensors]
        assert sides[0] == sides[1] != sides[2] == sides[3]
        assert route.length == pytest.approx(2 * (17**0.5 + 16 + 1.81**0.5) + 0.2, rel=0.02)


@pytest.mark.parametrize(("radio", "share"), [(FREE, 0.94), (Radio(), 1.0)])
def test_the_search_beats_the_three_steps_over_shortest_ways(radio, share, without_elkai):
    scenario = hall(radio=radio)
    assert plan(scenario).energy.total <= share * plan(scenario, "three-step").energy.total


@pytest.mark.parametrize("count", [12, 20, 30, 40])
@pytest.mark.parametrize("radio", [FREE, Radio()])
def test_even_the_briefest_search_is_no_worse_than_the_three_steps(count, radio, without_elkai):
    scenario = hall(count, radio=radio)
    assert plan(scenario, iteration_limit=1).cost <= plan(scenario, "three-step").cost + 1e-9


@pytest.mark.parametrize(
    "keys", [{}, {"battery": 50}, {"count": 2}], ids=["tour", "trips", "fleet"]
)
def test_a_time_limit_that_preparing_uses_up_still_gets_one_search(keys, monkeypatch):
    scenario = hall(robot=replace(ROVER, **keys), radio=Radio(0, 0.1))
    searched = plan(scenario, iteration_limit=3000)
    tables, table = [], Roadmap.table

    def slow_table(roadmap, points):
        tables.append(time.sleep(1.5))
        return table(roadmap, points)

    monkeypatch.setattr(Roadmap, "table", slow_table)
    assert plan(scenario, time_limit=0.001).duration < 1.04 * searched.duration
    assert len(tables) == 1


def test_a_cancelled_plan_prepares_no_search(monkeypatch):
    monkeypatch.setattr(Roadmap, "table", lambda *_: pytest.fail("prepared a search"))
    assert plan(hall(), cancelled=lambda: True).stop_reason == "cancelled"


def test_a_fleet_names_a_sensor_to_which_no_way_is_found(monkeypatch):
    monkeypatch.setattr(Roadmap, "corners", lambda *_: None)
    monkeypatch.setattr(
        Roadmap, "lengths", lambda _, a, b: np.full((*a.shape[:2], b.shape[1]), np.inf)
    )
    scenario = hall(1, replace(ROVER, count=2))
    with pytest.raises(InputError, match=r"^sensor 's0' is beyond any single trip: no way leads"):
        plan(scenario)


def test_stops_that_cost_are_shared_among_shelves():
    robot = replace(ROVER, stop_time=20, idle_power=1, acceleration=0.5)
    route = plan(hall(30, robot), iteration_limit=3000)
    assert sum(bool(stop.sensors) for stop in route.stops) <= 14


def test_trips_fit_their_battery_on_the_true_ways():
    route = plan(hall(robot=replace(ROVER, battery=50)), iteration_limit=3000)
    assert len(route.tours) > 1
    assert max(tour.length for tour in route.tours) <= 50 * (1 + 1e-6)


@pytest.mark.parametrize(("battery", "deadline"), [(41, None), (None, 41)])
def test_a_tight_limit_costs_the_sensors_no_more_beside_an_obstacle_than_without(battery, deadline):
    sensors = [Sensor(str(y), (22, y), Ball(4), Radio(0, 1)) for y in (-1, 0, 1)]
    robot = Robot(start=(0, 0), speed=1, battery=battery)
    plane = Scenario(sensors, robot, deadline=deadline)
    site = replace(plane, keep_out=[Zone(centre=(10, 3), radius=1)])
    assert plan(site, iteration_limit=300).cost == pytest.approx(plan(plane).cost, rel=0.01)


def test_a_fleet_shares_a_hall():
    alone = plan(hall(), iteration_limit=3000)
    assert plan(hall(robot=replace(ROVER, count=3)), iteration_limit=3000).duration < (
        0.85 * alone.duration
    )


def test_robots_in_separate_yards_serve_their_own():
    sensors = [Sensor(f"s{x}", (x, 8), Ball(1), FREE) for x in (2, 8, 22, 28)]
    robots = [Robot(start=(5, 1), name="west"), Robot(start=(25, 1), name="east")]
    yards = [box(0, 0, 10, 10), box(20, 0, 30, 10)]
    route = plan(Scenario(sensors, robots=robots, keep_in=yards), iteration_limit=2000)
    served = [{name for stop in tour.stops for name in stop.sensors} for tour in route.tours]
    assert served == [{"s2", "s8"}, {"s22", "s28"}]


def test_a_drone_goes_round_a_zone_and_over_the_hills():
    x, y = np.meshgrid(*[np.arange(-300, 900, 30)] * 2)
    hills = Terrain.on_grid(40 * np.sin(x / 100) * np.cos(y / 200), 30, (-300, -300))
    drone = Robot(start=(0, 0), altitude=30, profile="multirotor", clearance=10)
    zones = [Zone(centre=(250, 0), radius=90)]
    route = plan(Scenario([Sensor("a", (500, 0), Ball(50))], drone, terrain=hills, keep_out=zones))
    aloft = np.array([stop.position for stop in route.stops[1:-1]])
    assert min(math.dist(point[:2], (250, 0)) for point in aloft) == pytest.approx(100, abs=1)
    assert aloft[:, 2] - hills.ground(aloft) == pytest.approx(30, abs=7.51)


def test_a_replan_keeps_a_route_until_something_blocks_it():
    first = plan(scenario := hall())
    aside = replace(scenario, keep_out=[box(21, 19, 22, 20)])
    assert plan(aside, previous=first).length == pytest.approx(first.length, abs=1e-6)
    x, y, _ = next(stop.position for stop in first.stops if stop.sensors)
    blocked = replace(scenario, keep_out=[Zone(centre=(x, y), radius=0.2)])
    second = plan(blocked, previous=first)
    assert min(math.dist(stop.position[:2], (x, y)) for stop in second.stops) >= 0.5


@pytest.fixture(scope="module")
def street():
    """A row of 150 houses, with a sensor in front of each and one behind."""
    houses = [box(10 * i, 0, 10 * i + 6, 4) for i in range(150)]
    places = [(10 * i + 3, y) for i in range(150) for y in (0, 4)]
    sensors = [Sensor(f"s{i}", place, Ball(2.0)) for i, place in enumerate(places)]
    scenario = Scenario(sensors, Robot(start=(-5, 2), clearance=0.3), keep_out=houses)
    return scenario, plan(scenario, iteration_limit=2000)


def test_many_stops_are_ordered_by_the_true_ways(street):
    from_base, along, round_the_end = math.hypot(8, 2.3), 1490, 3.3 + 4.6 + 3.3
    assert street[1].length == pytest.approx(2 * (from_base + along) + round_the_end, abs=4)


@pytest.mark.parametrize("battery", [None, 1e4])
def test_a_replan_measures_and_changes_only_the_ways_near_the_change(street, battery, monkeypatch):
    scenario, old = street
    scenario = replace(scenario, robot=replace(scenario.robot, battery=battery))
    old = replace(old, robots=scenario.fleet)
    sizes, table = [], Roadmap.table
    monkeypatch.setattr(Roadmap, "table", lambda r, at: sizes.append(len(at)) or table(r, at))
    added = Sensor("new", (708, 10), Ball(0))
    new = plan(replace(scenario, sensors=[*scenario.sensors, added]), previous=old)
    assert new.cost - old.cost == pytest.approx(2 * math.hypot(5, 5.2) - 10, abs=1.5)
    assert len(sizes) == 1
    assert sizes[0] < 400
    before, after = stop_positions(old.tours), stop_positions(new.tours)
    moved = [at[0] for name, at in before.items() if math.dist(at, after[name]) > 1e-6]
    assert moved == pytest.approx([708] * len(moved), abs=100)


def test_a_robot_in_a_hurry_searches_only_near_the_change(monkeypatch):
    places = np.random.default_rng(0).uniform(5, 300, (220, 2)).tolist()
    sensors = [Sensor(f"s{i}", place, Ball(3.0)) for i, place in enumerate(places)]
    robots = [replace(ROVER, name="near"), replace(ROVER, name="too_far", start=(-5000, 0))]
    scenario = Scenario(sensors, ROVER, robots=robots, keep_out=[box(100, 100, 101, 101)])
    old = plan(replace(scenario, sensors=sensors[:-1]), iteration_limit=200)
    sizes, table = [], Roadmap.table
    monkeypatch.setattr(Roadmap, "table", lambda r, at: sizes.append(len(at)) or table(r, at))
    plan(scenario, previous=old)
    assert max(sizes) < 400


def test_a_replan_among_obstacles_makes_use_of_a_set_that_has_grown():
    def field(radius):
        scenario = hall()
        return replace(scenario, sensors=[*scenario.sensors, Sensor("far", (21, 19), radius, FREE)])

    new = plan(field(Ball(12)), previous=plan(field(Ball(0.5))))
    assert new.length == pytest.approx(plan(field(Ball(12))).length, rel=0.01)


@pytest.mark.parametrize("opens", [False, True], ids=["comes", "goes"])
def test_a_replan_finds_a_new_order_when_a_wall(opens):
    places = [(x, y) for x in (-1, 1) for y in range(2, 20, 2)]
    sensors = [Sensor(str(place), place, Ball(0)) for place in places]
    opened = Scenario(sensors, Robot(start=(0, 0), end=(0, 20)), keep_out=[box(-0.1, 1, 0.1, 1.5)])
    closed = replace(opened, keep_out=[box(-0.1, 1, 0.1, 19)])
    before, after = (closed, opened) if opens else (opened, closed)
    assert plan(after, previous=plan(before)).length == pytest.approx(plan(after).length, rel=1e-4)


@pytest.mark.parametrize("robot", [ROVER, replace(ROVER, start=None)], ids=["base", "no base"])
def test_step_2_in_focus_moves_no_other_stop(robot):
    problem = Problem.of(hall(robot=robot, radio=Radio()))
    start, focus = Solution(np.arange(16), problem.nearest), np.array([0, 7, 8])
    placed = start.placed_anew(problem, focus)
    has_moved = np.linalg.norm(placed.offsets - start.offsets, axis=1) > 1e-9
    assert np.flatnonzero(has_moved).tolist() == focus.tolist()
    assert placed.energy(problem) < start.energy(problem)


def test_all_sensors_out_of_reach_are_named_with_their_reasons():
    places = {"free": (2, 0), "deep": (15, 0), "yard": (35, 0), "deeper": (16, 1)}
    sensors = [Sensor(name, place, Ball(1)) for name, place in places.items()]
    wall = box(30, -5, 40, 5, holes=[[(33, -2), (37, -2), (37, 2), (33, 2)]])
    zones = [box(10, -5, 20, 5, name="lake"), wall]
    with pytest.raises(InputError, match="3 sensors are out of reach") as error:
        plan(Scenario(sensors, Robot(start=(0, 0)), keep_out=zones))
    assert re.findall(r"'(\w+)' cannot be heard.*?: ([^,\n]*)", str(error.value)) == [
        ("deep", "inside keep-out zone 'lake'"),
        ("yard", "no way with a clearance of 0 m leads there from the base"),
        ("deeper", "inside keep-out zone 'lake'"),
    ]


def test_a_base_in_an_obstacle_is_refused_with_a_place_that_works():
    with pytest.raises(InputError, match=r"the start of .* the nearest free place is at") as error:
        plan(hall(robot=replace(ROVER, start=(4.2, 10))))
    x, y = map(float, re.findall(r"= ([\d.]+)", str(error.value))[-2:])
    assert plan(hall(2, replace(ROVER, start=(x, y)))).stops[0].position == (x, y, 0)


def test_exact_declines_among_obstacles():
    with pytest.raises(InputError, match="among obstacles"):
        plan(hall(3), "exact")
