"""Set `refined` against `three-step` on the paper's four families of 800 sensors.

Both run as whole `mer plan` processes. Install elkai first: it is the baseline's TSP engine.
"""

import argparse
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measuring import FAMILIES, mer, print_header, print_row, three_step_without_elkai

from mer_planner import load_route, random_scenario, save_scenario
from mer_planner.planning import warm_up


def measure(dimension: int, density: float, seed: int, limit: float, scratch: Path) -> list[float]:
    scenario, field, route = (
        random_scenario(800, dimension, density, seed),
        *(scratch / name for name in ("field.yaml", "route.json")),
    )
    save_scenario(scenario, field)
    figures = []
    for options in (("--method", "three-step"), ("--time-limit", limit)):
        run = mer("plan", field, "-o", route, *options)
        figures += [load_route(route).energy.total, run.seconds]
    return [*figures, 1 - figures[2] / figures[0], three_step_without_elkai(scenario).energy.total]


def print_means(name: str, runs: list[list[float]]) -> None:
    paper, paper_seconds, ours, our_seconds, saving, without = np.mean(runs, axis=0)
    times = f"{paper_seconds:.2f}", f"{our_seconds:.2f}"
    print_row(
        name, f"{paper:.1f}", f"{ours:.1f}", f"{saving:.2%}", *times, f"{without / paper - 1:+.2%}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=3, help="in each family")
    parser.add_argument("--time-limit", type=float, default=2.0)
    arguments = parser.parse_args()
    if find_spec("elkai") is None:
        parser.error("elkai is not installed")
    warm_up()
    print_header(
        "Family",
        "`three-step` J",
        "`refined` J",
        "Saving",
        "`three-step` s",
        "`refined` s",
        "`three-step` without elkai",
    )
    all_runs = []
    with TemporaryDirectory() as scratch:
        for dimension, density in FAMILIES:
            seeds = range(100, 100 + arguments.networks)
            runs = [
                measure(dimension, density, seed, arguments.time_limit, Path(scratch))
                for seed in seeds
            ]
            print_means(f"{dimension}D, density {density}", runs)
            all_runs += runs
    print_means("All", all_runs)
