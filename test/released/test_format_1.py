"""Files that a release has written still open, whole. Never edit or regenerate those files."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from mer_planner import (
    Ball,
    Cone,
    Ellipsoid,
    FirstOrderRadio,
    Origin,
    Polytope,
    Radio,
    Robot,
    Sensor,
    check_route,
    load_route,
    load_scenario,
    save_route,
    save_scenario,
)
from mer_planner.mission import Journal, State, read_journal

FOLDER = Path(__file__).parent / "format_1"
JOURNAL = FOLDER / "mixed.journal.jsonl"
SCENARIOS = ["mixed.yaml", "drone.yaml", "fleet.yaml", "globe.json"]


def scenario_and_route(name):
    return load_scenario(FOLDER / name), load_route((FOLDER / name).with_suffix(".route.json"))


def leaves(value, *path):
    """List each value of a JSON document with the keys that lead to it."""
    if not isinstance(value, dict | list):
        return {(*path, value)}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {leaf for key, item in items for leaf in leaves(item, *path, key)}


def test_every_kind_of_set_keeps_its_values():
    scenario = load_scenario(FOLDER / "mixed.yaml")
    assert scenario.robot == Robot(1, 1, start=(0, 0), margin=0.1)
    usual, triangle = Radio(0, 0.025, 3), [(-2, -3), (1.6, -3.2), (0.4, 1.6)]
    for sensor in (
        Sensor("camera-1", (15.5, 9), Ball(4), Radio(0, 1.5, 3), dwell=1),
        Sensor("gate-1", (13, -2), Cone(5, (0, 1), 28), usual, dwell=1),
        Sensor("pump-1", (21, 0), Ellipsoid((3.6, 1.5), yaw_deg=65), usual, dwell=1),
        Sensor("tank-3", (27.5, 20), Polytope(triangle), usual, dwell=1),
    ):
        assert sensor in scenario.sensors


def test_a_drone_keeps_its_heights():
    scenario = load_scenario(FOLDER / "drone.yaml")
    assert scenario.robot == Robot(10, 3, start=(0, 0, 0), altitude=(3, 14), margin=0.3)
    shape = Ellipsoid((6, 3, 2.5), yaw_deg=20, pitch_deg=15)
    assert Sensor("pylon", (44, 15, 9), shape, Radio(0, 0.1, 3), dwell=1) in scenario.sensors


def test_a_fleet_keeps_what_its_robots_share_and_what_they_do_not():
    shared = Robot(10, 1, margin=0.1, battery=650, idle_power=2, reserve=0.2)
    assert load_scenario(FOLDER / "fleet.yaml").fleet == (
        replace(shared, name="west", start=(4, 6)),
        replace(shared, name="east", start=(36, 4)),
        replace(shared, name="scout", start=(20, 22), speed=1.5, battery=550),
    )


def test_a_scenario_on_the_globe_keeps_its_origin_weight_and_radio():
    scenario, route = scenario_and_route("globe.json")
    assert scenario.origin == route.origin == Origin(47.374, 8.545)
    assert scenario.sensor_weight == route.sensor_weight == 3
    radio = FirstOrderRadio(1e6, 250_000, "free-space")
    assert {(sensor.radio, sensor.dwell) for sensor in scenario.sensors} == {(radio, 32)}


@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.parametrize("extension", [".yaml", ".json"])
def test_a_scenario_has_all_its_sensors_and_loses_nothing_when_saved(name, extension, tmp_path):
    scenario = load_scenario(FOLDER / name)
    stated = yaml.safe_load((FOLDER / name).read_text())["sensors"]
    assert [(s.id, list(s.position)) for s in scenario.sensors] == [
        (s["id"], s["position"]) for s in stated
    ]
    save_scenario(scenario, copy := tmp_path / f"copy{extension}")
    assert load_scenario(copy) == scenario


@pytest.mark.parametrize(
    ("name", "cost"), list(zip(SCENARIOS, [118.4987, 1258.1515, 3023.7226, 3027.1028], strict=True))
)
def test_a_route_passes_the_check_at_its_old_cost(name, cost):
    scenario, route = scenario_and_route(name)
    assert check_route(scenario, route) == []
    assert route.cost == pytest.approx(cost, abs=1e-4)
    assert route.robots == scenario.fleet


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.route.json")), ids=lambda path: path.name)
def test_a_route_loses_nothing_when_saved(path, tmp_path):
    (copy,) = save_route(load_route(path), tmp_path / "copy.json")
    assert load_route(copy) == load_route(path)
    assert leaves(json.loads(path.read_text())) <= leaves(json.loads(copy.read_text()))


def test_a_journal_gives_the_whole_mission():
    scenario, route = scenario_and_route("mixed.yaml")
    record = read_journal(JOURNAL)
    progress, entries = record.progress, map(json.loads, JOURNAL.read_text().splitlines())
    assert (record.began.isoformat(), record.seconds) == ("2026-12-20T07:32:40+00:00", 210.1)
    assert record.track == [tuple(point) for entry in entries for point in entry.get("track", ())]
    assert (progress.state, progress.stop_index) == (State.SUCCEEDED, 20)
    assert progress.route.stops == route.stops
    assert [outcome.collected for outcome in progress.outcomes.values()] == [True] * 20
    assert progress.outcomes.keys() == {sensor.id for sensor in scenario.sensors}
    assert progress.outcomes["soil-1"].position == (5.359696261651064, -0.5806583444822563, 0)


def test_a_journal_loses_no_progress_when_written_anew(tmp_path):
    progress = read_journal(JOURNAL).progress
    Journal(copy := tmp_path / "copy.jsonl").record(progress)
    assert read_journal(copy).progress == progress


def test_an_interrupted_journal_is_continued_and_loses_nothing(tmp_path):
    whole, path = read_journal(JOURNAL), tmp_path / "journal.jsonl"
    path.write_bytes(b"".join(JOURNAL.read_bytes().splitlines(keepends=True)[:-1]))
    journal = Journal(path)
    progress = journal.interrupted
    progress.state, progress.stop_index = State.SUCCEEDED, 20
    journal.trace(whole.track[-1], 0.1)
    journal.record(progress)
    assert replace(read_journal(path), size=whole.size) == whole
