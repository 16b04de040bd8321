"""Plan among walls and buildings, beside the paper's three steps over shortest ways.

The folder needs `maps/` with map_server files, and `zones/st_petersburg_buildings.geojson`.
"""

import argparse
import json
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from measuring import FREE, folder, mean, mer, print_header, print_row

from mer_planner import (
    Ball,
    Radio,
    Scenario,
    Sensor,
    load_route,
    load_scenario,
    plan,
    save_scenario,
)
from mer_planner.planning import warm_up

RADIOS = {"free": FREE, "paper's": Radio()}
MASKS = ("_keepout", "_speed")


def site(**keys: object) -> Scenario:
    """Read a site, with a sensor that stands in for the real ones."""
    with tempfile.TemporaryDirectory() as temporary:
        sensor = {"id": "a", "position": [0, 0], "communication_set": {"type": "ball", "radius": 1}}
        (file := Path(temporary, "site.json")).write_text(json.dumps({"sensors": [sensor], **keys}))
        return load_scenario(file)


def on_walls(
    empty: Scenario, walls: np.ndarray, count: int, radius: float, radio: Radio, seed: int
) -> Scenario:
    """Put the base in the largest free area, and sensors on walls that can be heard from there."""
    area = max(replace(empty.site, field=None).free_space.parts, key=lambda part: part.area)
    generator, lengths = np.random.default_rng(seed), shapely.length(walls)
    chosen = generator.choice(walls, 50 * count, p=lengths / lengths.sum())
    points = shapely.line_interpolate_point(chosen, generator.random(len(chosen)), normalized=True)
    points = shapely.get_coordinates(points[shapely.dwithin(area, points, 0.8 * radius)][:count])
    middle = area.intersection(shapely.MultiPoint(points).convex_hull).point_on_surface()
    sensors = [Sensor(f"s{i}", point, Ball(radius), radio) for i, point in enumerate(points)]
    return replace(empty, sensors=sensors, robot=replace(empty.robot, start=middle.coords[0]))


def on_map(file: Path, radio: Radio, seed: int, count: int = 60) -> Scenario:
    empty = site(map=str(file), robot={"clearance": 0.25})
    walls = shapely.linestrings(empty.map.to_frame(empty.map.walls))
    return on_walls(empty, walls, count, 2.5, radio, seed)


def in_city(file: Path, radio: Radio) -> Scenario:
    corners = shapely.get_coordinates(shapely.from_geojson(file.read_text()))
    longitude, latitude = corners.mean(axis=0).tolist()
    origin = {"latitude": latitude, "longitude": longitude}
    empty = site(keep_out=str(file), origin=origin, robot={"clearance": 1})
    walls = np.array([shapely.LinearRing(zone.polygon) for zone in empty.keep_out])
    return on_walls(empty, walls, 1000, 30.0, radio, 0)


def whole_process(scenario: Scenario) -> tuple[float, float, float]:
    """Return the joules of `mer plan`, and its seconds and gigabytes."""
    with tempfile.TemporaryDirectory() as temporary:
        files = Path(temporary, "scenario.json"), Path(temporary, "route.json")
        save_scenario(scenario, files[0])
        run = mer("plan", files[0], "-o", files[1])
        return load_route(files[1]).energy.total, *run


def planning_seconds(scenario: Scenario) -> tuple[float, float]:
    """Time a plan without the last sensor, and the replan that adds it."""
    began = time.perf_counter()
    previous = plan(replace(scenario, sensors=scenario.sensors[:-1]))
    planned = time.perf_counter()
    plan(scenario, previous=previous)
    return planned - began, time.perf_counter() - planned


def with_battery(scenario: Scenario) -> Scenario:
    """Give the robot a battery for 70% of its tour, and leave out what it then cannot reach."""
    robot = replace(scenario.robot, battery=0.7 * plan(scenario).energy.motion)
    return replace(scenario, robot=robot, skip_unreachable=True)


def with_fleet(scenario: Scenario) -> Scenario:
    return replace(scenario, robot=replace(scenario.robot, count=3))


def with_stop_costs(scenario: Scenario) -> Scenario:
    robot = replace(scenario.robot, stop_time=3, acceleration=0.5, idle_power=1)
    return replace(scenario, robot=robot)


COMBINATIONS = {"Battery": with_battery, "Three robots": with_fleet, "Stop costs": with_stop_costs}


def combined_seconds(scenarios: list[Scenario]) -> Iterator[str]:
    """Give the longest first plan and replan for each combination."""
    for combine in COMBINATIONS.values():
        first, replan = np.max([planning_seconds(combine(each)) for each in scenarios], axis=0)
        yield f"{first:.1f} / {replan:.2f}"


def with_short_limit(scenarios: list[Scenario]) -> str:
    """Give the most that a time limit of 0.5 s adds to the energy, and the longest plan."""
    extras, seconds = [], []
    for scenario in scenarios:
        began = time.perf_counter()
        cost = plan(scenario, time_limit=0.5).cost
        seconds.append(time.perf_counter() - began)
        extras.append(cost / plan(scenario).cost - 1)
    return f"{max(extras):+.1%} in {max(seconds):.1f} s"


def savings(scenarios: list[Scenario], energies: list[float]) -> str:
    baselines = [plan(scenario, "three-step").energy.total for scenario in scenarios]
    shares = [1 - ours / theirs for ours, theirs in zip(energies, baselines, strict=True)]
    return f"{mean(shares):.1%}" + f" ({min(shares):.2%})" * (len(shares) > 1)


def measure(name: str, scenarios: list[list[Scenario]]) -> None:
    """Print a row for a site, with some scenarios for each radio."""
    runs = np.array([[whole_process(scenario) for scenario in each] for each in scenarios])
    cells = [savings(*pair) for pair in zip(scenarios, runs[..., 0].tolist(), strict=True)]
    replan = max(planning_seconds(scenario)[1] for each in scenarios for scenario in each)
    firsts = [each[0] for each in scenarios]
    print_row(
        name,
        *cells,
        f"{runs[..., 1].max():.1f}",
        f"{runs[..., 2].max():.2f}",
        f"{replan:.2f}",
        *combined_seconds(firsts),
        with_short_limit(firsts),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=folder)
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    data, seeds = arguments.data.resolve(), range(arguments.seeds)
    warm_up()
    print_header(
        "Site",
        *(f"Saving, {n} radio" for n in RADIOS),
        "Process, s",
        "GB",
        "Replan, s",
        *(f"{name}, s" for name in COMBINATIONS),
        "Limit of 0.5 s",
    )
    for path in sorted(data.glob("maps/*.yaml")):
        if not path.stem.endswith(MASKS):
            measure(path.stem, [[on_map(path, r, seed) for seed in seeds] for r in RADIOS.values()])
    city = data / "zones/st_petersburg_buildings.geojson"
    measure("St Petersburg", [[in_city(city, radio)] for radio in RADIOS.values()])
