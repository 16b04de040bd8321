"""Run the close-enough TSP benchmark (Mennell 2009), and put each route through `mer check`.

The folder holds the .cetsp files and best_known.csv, with the columns instance, file, dim,
radius_factor, n, best_known and proven_optimal ("yes" if so).
"""

import argparse
import csv
import logging
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import folder, mean, mer, print_header, print_row, three_step_without_elkai

from mer_planner import Ball, Robot, Scenario, load_scenario, plan, save_route, save_scenario

SAME = 1e-5  # the records are rounded to about six digits


def records(data: Path) -> list[dict[str, str]]:
    with (data / "best_known.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def scenario_of(data: Path, record: dict[str, str]) -> Scenario:
    """Several problems share a file: they drop z, or scale the radii."""
    logging.getLogger("mer_planner").setLevel(logging.WARNING)
    file, dimension = load_scenario(data / record["file"]), int(record["dim"])
    sensors = [
        replace(
            sensor,
            position=sensor.point[:dimension],
            communication_set=Ball(sensor.communication_set.reach * float(record["radius_factor"])),
        )
        for sensor in file.sensors
    ]
    return Scenario(sensors, Robot(start=file.robot.endpoints[0][:dimension]))


def run(data: Path, dimension: int, time_limit: float, output: Path) -> None:
    print_header("Problem", "Best known", "Proven", "`refined`", "Gap", "`three-step` gap")
    results = []
    for record in (record for record in records(data) if int(record["dim"]) == dimension):
        scenario, name, best = (
            scenario_of(data, record),
            record["instance"],
            float(record["best_known"]),
        )
        route, files = (
            plan(scenario, time_limit=time_limit),
            [output / f"{name}.{end}" for end in ("yaml", "json")],
        )
        save_scenario(scenario, files[0])
        save_route(route, files[1])
        mer("check", *files)
        gap, baseline = (r.length / best - 1 for r in (route, three_step_without_elkai(scenario)))
        proven = record["proven_optimal"] == "yes"
        results.append((gap, baseline, proven))
        print_row(
            name, best, "yes" * proven, f"{route.length:.4f}", f"{gap:+.3%}", f"{baseline:+.1%}"
        )
    gaps, baselines, _ = zip(*results, strict=True)
    closed, still_open = (
        [gap for gap, _, proven in results if proven is kind] for kind in (True, False)
    )
    print(
        f"\n{len(gaps)} in {dimension}D: mean gap {mean(gaps):+.3%}, worst {max(gaps):+.3%}"
        f" (three-step: mean {mean(baselines):+.1%})."
        f" Matched {sum(gap <= SAME for gap in closed)} of {len(closed)} proven optima."
        f" Beat {sum(gap < -SAME for gap in still_open)} of {len(still_open)} open records."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=folder)
    parser.add_argument("--dimension", type=int, choices=(2, 3), help="default: both")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--keep", type=folder, help="a folder for the scenarios and routes")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        for dimension in [arguments.dimension] if arguments.dimension else (2, 3):
            run(arguments.data, dimension, arguments.time_limit, arguments.keep or Path(scratch))
