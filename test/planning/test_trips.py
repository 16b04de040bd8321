import math
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from mer_planner import (
    Ball,
    InputError,
    Radio,
    Robot,
    Scenario,
    Sensor,
    Tour,
    check_route,
    plan,
    random_scenario,
)
from mer_planner.model import Route
from mer_planner.planning.limits import Limits, Phase, Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.random import new_rng
from mer_planner.planning.search.trip_costs import IDLE, LENGTH, SERVED
from mer_planner.planning.trips.fleet import Fleet, Trip
from mer_planner.planning.trips.searcher import FleetSearcher, Start

HOME = (0, 0)
FREE = Radio(distance_coefficient=0)


def points(*places, dwell=0):
    return [Sensor(str(i), place, Ball(0), FREE, dwell) for i, place in enumerate(places)]


def shares(route):
    return {
        robot: {name for tour in tours for stop in tour.stops for name in stop.sensors}
        for robot, tours in route.trips.items()
    }


def test_there_are_as_many_trips_as_the_battery_less_its_reserve_needs():
    cross = points((10, 0), (0, 10), (-10, 0), (0, -10))
    for battery, reserve, trips, length in [(63, 0, 1, 62.43), (62, 0, 2, 68.28), (50, 0.5, 4, 80)]:
        route = plan(Scenario(cross, Robot(start=HOME, battery=battery, reserve=reserve)))
        assert (len(route.tours), route.length) == (trips, pytest.approx(length, abs=0.01))


def test_hovering_counts_against_the_battery_and_in_the_energy():
    drone = Robot(start=HOME, battery=100, idle_power=5)
    route = plan(Scenario(points(*[(10, 0)] * 5, dwell=8), drone))
    assert sorted(tour.energy for tour in route.tours) == [60, 100, 100]
    assert (route.energy.motion, route.energy.idle, route.energy.total) == (60, 200, 260)


@pytest.mark.parametrize(("battery", "stop"), [(19, 10 - math.sqrt(2 / 3)), (17, 8.5), (14, 7)])
def test_a_stop_moves_out_just_as_far_as_its_trip_needs(battery, stop):
    route = plan(Scenario([Sensor("a", (10, 0), Ball(3))], Robot(start=HOME, battery=battery)))
    assert route.stops[1].position == pytest.approx((stop, 0, 0), abs=1e-3)


def test_moving_stops_is_preferred_to_a_second_long_way_out():
    field = random_scenario(20)
    free = plan(replace(field, robot=Robot(start=(-50, 0))))
    tight = plan(replace(field, robot=Robot(start=(-50, 0), battery=free.length - 1.5)))
    assert (len(tight.tours), tight.length) == (1, pytest.approx(free.length - 1.5, abs=0.3))
    assert tight.energy.total < 1.02 * free.energy.total


def test_a_generous_battery_costs_nothing():
    field = replace(random_scenario(40), robot=Robot(start=HOME))
    roomy = plan(replace(field, robot=Robot(start=HOME, battery=1e6)))
    assert len(roomy.tours) == 1
    assert roomy.energy.total == pytest.approx(plan(field).energy.total, rel=0.005)


@pytest.mark.parametrize(
    ("robots", "cause"),
    [
        (
            [Robot(start=HOME, battery=20, reserve=0.25, idle_power=1)],
            "sensor 'far' is beyond any single trip: that takes 19 J, which is 4 J more",
        ),
        (
            [Robot(start=HOME, battery=9), Robot(start=HOME, battery=15, name="big")],
            "1 J more than the 15 J that the battery allows; robot 'big' comes nearest",
        ),
        ([Robot(start=(99, 0), end=HOME, battery=99, charge=90)], "to its end: that takes 99 J"),
        (
            [Robot(battery=10)],
            "one tour takes 12 J, which is 2 J more than the 10 J that the battery",
        ),
        ([Robot(start=HOME), Robot()], "robot 'robot_2': start is missing"),
    ],
)
def test_what_cannot_be_done_is_named_with_its_shortfall(robots, cause):
    sensors = [Sensor("near", (1, 0), Ball(1)), Sensor("far", (10, 0), Ball(2), dwell=3)]
    with pytest.raises(InputError) as refusal:
        plan(Scenario(sensors, robots=robots))
    assert cause in str(refusal.value)


def test_a_robot_on_the_way_uses_its_charge_and_then_works_from_its_end():
    robot = Robot(start=(12, 0), end=HOME, battery=30, charge=12.5)
    first, second = plan(Scenario(points((6, 1), (0, 14)), robot)).tours
    assert [stop.position[:2] for stop in first.stops] == [(12, 0), (6, 1), HOME]
    assert [stop.position[:2] for stop in second.stops] == [HOME, (0, 14), HOME]
    flat = plan(Scenario(points((0, 14)), Robot(start=HOME, battery=30, charge=5)))
    assert [tour.length for tour in flat.tours] == [0, 28]


def test_a_fleet_finishes_soonest_by_default_and_saves_energy_when_asked():
    scenario = Scenario(points((3, 4), (-3, 4)), Robot(start=HOME, speed=1, count=3))
    soon, cheap = plan(scenario), plan(replace(scenario, objective="energy"))
    assert (soon.duration, soon.energy.total, len(soon.tours)) == (10, 20, 2)
    assert (cheap.duration, cheap.energy.total, len(cheap.tours)) == (16, 16, 1)


def test_a_robot_with_time_to_spare_spends_it_on_saving_energy():
    sensors = [Sensor("far", (50, 0), Ball(3)), Sensor("near", (-10, 0), Ball(3))]
    route = plan(Scenario(sensors, Robot(start=HOME, speed=1, count=2)))
    assert route.duration == pytest.approx(94, rel=1.1e-3)
    assert route.sensor_energy["near"] == pytest.approx((2 / 3) ** 1.5, rel=1e-3)


def test_robots_that_are_alike_share_the_trips():
    cross = points((10, 0), (0, 10), (-10, 0), (0, -10))
    route = plan(Scenario(cross, Robot(start=HOME, battery=21, count=2), objective="energy"))
    assert [len(tours) for tours in route.trips.values()] == [2, 2]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("temperature", [0.01, 1])
@pytest.mark.parametrize("halts", [{}, {"acceleration": 1, "stop_time": 2}])
def test_the_search_keeps_count_of_each_trip_as_its_own_robot_would(
    mixed_network, setting, halts, temperature, threads
):
    field = mixed_network(60, 2, setting)
    first = replace(field.robot, start=field.robot.start or (4, 4), idle_power=0.25, battery=70)
    second = replace(first, start=(8, 8), end=None, speed=2, energy_per_meter=1.7, **halts)
    scenario = replace(field, robots=[first, replace(second, idle_power=1.3)], deadline=400)
    problem = Problem.of(scenario)
    fleet = Fleet.of(scenario, problem)
    unit = first.energy_per_meter
    problem = replace(problem, energy_per_meter=unit, halts=fleet.halts(unit))
    orders = enumerate(np.arange(60).reshape(6, -1))
    start = [
        Trip(i % 2, order, fleet.has_initial_trip(i) if i < 2 else False) for i, order in orders
    ]
    start = Start.of(problem, fleet, (start, problem.nearest), 0)
    searcher = FleetSearcher(fleet, start, threads, new_rng(0), Stage())
    phase = Phase(Stage(Limits(iterations=3000)), 1)
    searcher.cool(phase, np.arange(60), temperature, temperature, keep_best=False)

    trips, offsets = searcher.outcomes()[-1]
    assert sorted(np.concatenate([trip.order for trip in trips])) == list(range(60))
    totals = searcher._tour.costs.trips
    totals = totals[(totals[:, SERVED] > 0) | (totals[:, LENGTH] > 1e-6)]
    efforts = [fleet.effort(problem, trip, offsets) for trip in trips]
    assert totals[:, LENGTH] == pytest.approx([length for length, _ in efforts], rel=1e-6)
    assert totals[:, SERVED].tolist() == [len(trip.order) for trip in trips]
    # The search may leave two stops at one point, which the robot makes once.
    assert (totals[:, IDLE] >= np.array([idle for _, idle in efforts]) - 1e-3).all()
    assert totals[:, IDLE].sum() == pytest.approx(sum(idle for _, idle in efforts), rel=0.05)


def best_by_enumeration(scenario):
    """Try every assignment, order and set of returns to the base."""
    count = len(scenario.sensors)

    def alone(robot, own):
        options = [(0.0, 0.0)] * (not own)
        for order, returns in product(
            permutations(own), product((0, 1), repeat=max(len(own) - 1, 0))
        ):
            trips = np.split(order, np.flatnonzero(returns) + 1) if own else []
            efforts = []
            for trip in trips:
                way = [robot.start, *(scenario.sensors[i].position for i in trip), robot.start]
                length = sum(map(math.dist, way, way[1:]))
                efforts.append((length, sum(scenario.sensors[i].dwell for i in trip)))
            if efforts and all(robot.spends(*effort) <= robot.budget(1) for effort in efforts):
                total = np.sum(efforts, axis=0)
                options.append((robot.takes(*total), robot.spends(*total)))
        return min(options, default=(math.inf, math.inf))

    outcomes = []
    for owners in product(range(len(scenario.fleet)), repeat=count):
        times, energies = zip(
            *(
                alone(robot, [i for i in range(count) if owners[i] == index])
                for index, robot in enumerate(scenario.fleet)
            ),
            strict=True,
        )
        outcomes.append(max(times) if scenario.objective == "time" else sum(energies))
    return min(outcomes)


@pytest.mark.parametrize("objective", ["time", "energy"])
@pytest.mark.parametrize("seed", range(4))
def test_unlike_robots_get_the_optimum_of_a_small_field(seed, objective):
    places = np.random.default_rng(seed).uniform(0, 10, (5, 2))
    robots = [
        Robot(start=HOME, speed=1, battery=34, idle_power=2),
        Robot(start=(10, 5), speed=2, energy_per_meter=1.5, battery=26, idle_power=1),
    ]
    scenario = Scenario(points(*places, dwell=2), robots=robots, objective=objective)
    route = plan(scenario)
    found = route.duration if objective == "time" else route.energy.total
    assert found == pytest.approx(best_by_enumeration(scenario), rel=1.1e-3)


@pytest.mark.parametrize("objective", ["time", "energy"])
def test_every_kind_of_set_and_ends_gives_a_valid_route_that_repeats(
    mixed_network, setting, objective
):
    field = mixed_network(30, 1, setting)
    first = replace(
        field.robot, start=field.robot.start or (4, 4), idle_power=0.5, reserve=0.1, battery=60
    )
    robots = [first, replace(first, start=(8, 8), end=None, speed=1, battery=25, charge=15)]
    scenario = replace(field, robots=robots, objective=objective)
    route = plan(scenario, iteration_limit=3000)
    assert check_route(scenario, route) == []
    assert route == plan(scenario, iteration_limit=3000)


def test_the_search_improves_much_on_cutting_one_tour():
    field = replace(random_scenario(100), robot=Robot(start=(5, 5), battery=22))
    assert plan(field, iteration_limit=15_000).cost < 0.95 * plan(field, iteration_limit=1).cost


def test_the_checker_holds_each_trip_to_its_own_robots_budget_and_base():
    robots = [Robot(start=HOME, battery=25), Robot(start=(20, 0), battery=5)]
    scenario = Scenario(points((10, 0), (0, 10)), robots=robots)
    one, two = plan(scenario).tours
    merged = Route.of(scenario, "x", [Tour.through(one.stops + two.stops)])
    assert check_route(scenario, merged) == [
        "tour 1 needs 40 J, but the battery allows 25 J: 15 J too few"
    ]
    swapped = check_route(scenario, Route.of(scenario, "x", [one, replace(two, robot=1)]))
    assert "tour 2 begins at [0.0, 0.0, 0.0], not at [20.0, 0.0, 0.0]" in swapped


def test_a_fleet_that_is_replanned_keeps_its_shares():
    scenario = replace(random_scenario(30), robot=Robot(start=(2.7, 2.7), count=3))
    before = plan(scenario, iteration_limit=2000)
    grown = replace(scenario, sensors=[*scenario.sensors, Sensor("new", (30, 30), Ball(1))])
    after = plan(grown, iteration_limit=2000, previous=before)
    (changed,) = (robot for robot, names in shares(after).items() if "new" in names)
    assert shares(after) == shares(before) | {changed: shares(before)[changed] | {"new"}}
    assert [t for t in after.tours if t.robot != changed] == [
        t for t in before.tours if t.robot != changed
    ]


def test_threads_that_share_a_large_field_give_the_same_trips_each_time():
    field = replace(random_scenario(1600), robot=Robot(start=(20, 20), battery=150))
    route = plan(field, iteration_limit=20_000)
    assert route == plan(field, iteration_limit=20_000)
    assert route.cost < 0.9 * plan(field, iteration_limit=1).cost


def test_no_robot_of_a_large_fleet_takes_longer_than_the_farthest_point_needs():
    places = np.random.default_rng(0).uniform(0, 100, (60, 2))
    route = plan(Scenario(points(*places), Robot(start=HOME, speed=1, count=12)))
    assert route.duration == pytest.approx(2 * np.linalg.norm(places, axis=1).max(), rel=1.1e-3)
