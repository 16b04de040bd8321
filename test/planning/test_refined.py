"""The joint search: its results, its limits and its bookkeeping."""

import os
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from numba.core import event

from mer_planner import Ball, Radio, Robot, Scenario, Sensor, plan, random_scenario
from mer_planner.model.cores import usable_cores
from mer_planner.planning import METHODS, warm_up
from mer_planner.planning.limits import Limits, Phase, Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.random import new_rng
from mer_planner.planning.search.searcher import TourSearcher
from mer_planner.planning.search.sensor_table import sensor_table
from mer_planner.planning.three_step import three_step, tsp_order

pytestmark = pytest.mark.usefixtures("without_elkai")


def energy(scenario, *arguments, **options):
    return plan(scenario, *arguments, **options).energy.total


def discs(count, radius, **robot):
    positions = np.random.default_rng(0).uniform(0, 10, (count, 2))
    sensors = [Sensor(str(i), at, Ball(radius), Radio(0, 0)) for i, at in enumerate(positions)]
    return Scenario(sensors, Robot(**robot))


def test_it_is_the_default_and_beats_the_three_steps(mixed_network, setting):
    scenario = mixed_network(80, 1, setting)
    route = plan(scenario, iteration_limit=6000)
    assert (route.method, route.stop_reason) == ("refined", "iteration_limit")
    assert route.energy.total < 0.995 * energy(scenario, "three-step")


@pytest.mark.parametrize("dimension", [2, 3])
def test_it_saves_several_percent_on_the_papers_networks(dimension):
    scenario = random_scenario(200, dimension, 2)
    assert energy(scenario, iteration_limit=40_000) < 0.96 * energy(scenario, "three-step")


@pytest.mark.parametrize("temperature", [0.01, 2])
@pytest.mark.parametrize("kind", ["mixed", "overlapping"])
def test_its_running_total_is_the_energy_of_a_feasible_tour(
    mixed_network, setting, kind, temperature
):
    scenario = mixed_network(40, 3, setting)
    if kind == "overlapping":
        scenario = replace(discs(120, 2), robot=scenario.robot)
    problem = Problem.of(scenario)
    start = three_step(problem, tsp_order(problem, 0), 0)
    searcher = TourSearcher(
        problem, sensor_table(problem, start.offsets), start, new_rng(0), Stage()
    )
    phase = Phase(Stage(Limits(iterations=2000)), 1)
    searcher.cool(phase, start.order, temperature, temperature, keep_best=True)
    tour = searcher.current()
    assert sorted(tour.order) == list(range(len(problem)))
    assert tour.energy(problem) == pytest.approx(searcher.energy, rel=1e-6)
    assert problem.regions.excess(tour.offsets).max() < 1e-5
    assert searcher.best().energy(problem) <= start.energy(problem) * (1 + 1e-4)


@pytest.mark.parametrize("robot", [Robot(), Robot(start=(0, 0), end=(40, 3))])
def test_a_long_tour_is_searched_in_segments_and_repeats(robot):
    scenario = replace(random_scenario(2100, density=2), robot=robot)
    route = plan(scenario, iteration_limit=15_000)
    assert route.energy.total < 0.98 * energy(scenario, "three-step")
    assert route == plan(scenario, iteration_limit=15_000)


def test_a_seed_and_an_iteration_limit_repeat_on_any_number_of_cores(monkeypatch):
    scenario = random_scenario(150)
    route = plan(scenario, iteration_limit=3000, seed=5)
    monkeypatch.setattr("mer_planner.planning.threads.usable_cores", lambda: 7)
    assert plan(scenario, iteration_limit=3000, seed=5, time_limit=200) == route
    assert plan(scenario, iteration_limit=3000, seed=6).tours != route.tours


def test_with_no_limit_it_repeats_and_stops_early_on_an_easy_problem():
    scenario, progress = discs(600, 4.5, start=(0, 0)), []
    route = plan(scenario, on_progress=lambda done, _: progress.append(done))
    assert route.stop_reason == "finished"
    assert max(progress) < 0.2
    assert plan(scenario) == route


@pytest.mark.parametrize("time_limit", [1e-9, 0.3])
def test_any_time_limit_gives_a_route_better_than_the_plain_tour(time_limit):
    scenario = random_scenario(300)
    route = plan(scenario, time_limit=time_limit)
    assert route.stop_reason == "time_limit"
    assert route.energy.total < energy(scenario, "tsp")


def test_a_cancel_returns_the_best_route_reported_so_far():
    scenario, reports, threads = random_scenario(300), [], set()

    def note(done, least):
        reports.append((done, least))
        threads.add(threading.current_thread())

    route = plan(scenario, time_limit=3600, on_progress=note, cancelled=lambda: len(reports) > 8)
    shares, energies = zip(*reports, strict=True)
    assert route.stop_reason == "cancelled"
    assert list(shares) == sorted(shares)
    assert list(energies) == sorted(energies, reverse=True)
    assert route.energy.total <= energies[-1] * (1 + 1e-5)
    assert threads == {threading.current_thread()}


def test_an_error_in_a_callback_ends_the_threads():
    def fail(*_):
        raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        plan(random_scenario(100), time_limit=3600, on_progress=fail)
    assert threading.active_count() == before


def test_nothing_is_compiled_after_warming_up(mixed_network, setting):
    warm_up()
    scenario = mixed_network(9, 0, setting)
    with event.install_recorder("numba:compile") as recorder:
        routes = [plan(scenario, method, iteration_limit=300) for method in METHODS]
        plan(replace(scenario, sensors=scenario.sensors[1:]), previous=routes[0])
    assert [started.data["dispatcher"] for _, started in recorder.buffer] == []


def test_kernels_are_cached_outside_the_install_even_without_a_home(tmp_path):
    (tmp_path / "file").touch()
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    environment.pop("NUMBA_CACHE_DIR", None)
    program = (
        "import numpy as np; from mer_planner.planning.tsp.graph import greedy_cycle;"
        "greedy_cycle(np.eye(3), False)"
    )
    first, second = (
        subprocess.run(
            [sys.executable, "-c", program], env=environment, capture_output=True, check=True
        )
        for _ in range(2)
    )
    assert (first.stderr.count(b"Compiling"), second.stderr) == (1, b"")
    assert list(tmp_path.glob("mer_planner-*/*/*/*.nbc"))


def test_clusters_of_coincident_sensors_do_not_stall_it():
    places = 5.0 * np.random.default_rng(0).integers(0, 3, (1900, 2))
    scenario = Scenario([Sensor(str(i), at, Ball(1)) for i, at in enumerate(places)])
    route = plan(scenario, iteration_limit=500)
    assert route.energy.total <= energy(scenario, "three-step") * (1 + 1e-3)


@pytest.mark.parametrize(("quota", "cores"), [("150000 100000", 2), ("max 100000", 64)])
def test_it_takes_no_more_cores_than_its_container_has(monkeypatch, tmp_path, quota, cores):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr("mer_planner.model.cores._CPU_QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert usable_cores() == cores


def test_the_compiling_helper_ends_with_its_parent(tmp_path):
    program = "from mer_planner.planning.precompile import run_helper; run_helper()"
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    orphan = subprocess.run([sys.executable, "-c", program], input=b"", env=environment)
    assert orphan.returncode == 1
    assert not list(tmp_path.rglob("anneal.anneal*.nbc"))


@pytest.mark.parametrize("start", [None, (0, 0)])
def test_step_two_by_segments_is_all_but_exact(start, monkeypatch):
    scenario = replace(random_scenario(600), robot=Robot(start=start))
    whole = plan(scenario, iteration_limit=5000).energy.total
    monkeypatch.setattr("mer_planner.planning.refined.HUGE_TOUR", 500)
    monkeypatch.setattr("mer_planner.planning.search.parallel._PLACED_AT_ONCE", 150)
    assert plan(scenario, iteration_limit=5000).energy.total == pytest.approx(whole, rel=0.01)
