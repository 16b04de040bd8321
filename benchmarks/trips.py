"""Plan trips and fleets for 200 of the paper's planar sensors around a central base.

The baseline is PyVRP on the sensor positions, then step 2. Install it first: pip install pyvrp
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pyvrp
from measuring import mean, print_header, print_row

from mer_planner import Robot, Route, Scenario, check_route, plan, random_scenario
from mer_planner.model.cores import usable_cores
from mer_planner.planning import warm_up
from mer_planner.planning.limits import Stage
from mer_planner.planning.problem import Problem
from mer_planner.planning.trips.fitting import fitted
from mer_planner.planning.trips.fleet import Fleet, Trip
from mer_planner.planning.trips.scheduling import tours_of

SENSORS, BATTERY_SHARE, ROBOTS = 200, 1 / 2.6, 3
# Step 2 shortens a trip, so PyVRP is also tried with limits that are this much too generous.
STRETCHES = (1.0, 1.25, 1.5, 1.75)


def pyvrp_trips(
    points: np.ndarray, limit: float, seconds: float, seed: int, most: int = 12, grain: float = 1e-4
) -> list[list[int]]:
    """Find trips of at most `limit` metres from the first point. Returns the others' indices.

    PyVRP counts in whole numbers, each a `grain` of metres.
    """
    gaps = np.ceil(np.linalg.norm(points[:, None] - points, axis=2) / grain).astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y, _ in points],
        [pyvrp.Client(place) for place in range(1, len(points))],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(most, max_distance=int(limit / grain))],
        [gaps],
        [np.zeros_like(gaps)],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best
    return [[stop.idx for stop in route if stop.is_client()] for route in best.routes()]


def baseline_energy(scenario: Scenario, stretch: float, seconds: float) -> float:
    """Run PyVRP on every core, and take the best outcome that fits after step 2."""
    problem = Problem.of(scenario)
    fleet, cores = Fleet.of(scenario, problem), usable_cores()
    task = (
        np.vstack([problem.ends[0], problem.positions]),
        stretch * scenario.robot.battery,
        seconds,
    )
    with ProcessPoolExecutor(cores) as pool:
        runs = [pool.submit(pyvrp_trips, *task, seed) for seed in range(cores)]
    energies = [np.inf]
    for run in runs:
        found = fitted(problem, fleet, [Trip(0, np.array(t)) for t in run.result()], Stage())
        route = Route.of(scenario, "pyvrp", tours_of(scenario, problem, found))
        if not check_route(scenario, route):
            energies.append(route.energy.total)
    return min(energies)


def measure(density: float, seed: int, seconds: float, with_baseline: bool) -> list[float]:
    middle = (SENSORS / density) ** 0.5 / 2
    field = random_scenario(SENSORS, 2, density, seed)

    def for_robot(**settings: float) -> Scenario:
        return replace(field, robot=Robot(start=(middle, middle), **settings))

    single = plan(for_robot(), time_limit=seconds)
    limited = for_robot(battery=BATTERY_SHARE * single.energy.motion)
    trips = plan(limited, time_limit=seconds).energy.total
    fleet = plan(for_robot(count=ROBOTS), time_limit=seconds)
    theirs = [baseline_energy(limited, s, seconds) if with_baseline else np.nan for s in STRETCHES]
    return [
        trips / single.energy.total - 1,
        max(tour.length for tour in fleet.tours) / single.length,
        fleet.energy.total / single.energy.total - 1,
        1 - trips / theirs[0],
        1 - trips / min(theirs),
    ]


def spread(values: np.ndarray, style: str) -> str:
    if not len(values := values[np.isfinite(values)]):
        return "not run"
    return f"{mean(values):{style}} ({min(values):{style}} to {max(values):{style}})"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=10, help="of each density")
    parser.add_argument("--compared", type=int, default=5, help="how many of them PyVRP gets")
    parser.add_argument("--time-limit", type=float, default=2.0)
    arguments = parser.parse_args()
    warm_up()
    print_header(
        "Density",
        "Battery: more energy",
        "Fleet: busiest robot",
        "Fleet: more energy",
        "Less than PyVRP",
        "Less than its best limit",
    )
    styles = (".1%", ".3f", ".0%", ".1%", ".1%")
    for density in (1, 2):
        runs = [
            measure(density, 100 + number, arguments.time_limit, number < arguments.compared)
            for number in range(arguments.networks)
        ]
        print_row(density, *map(spread, np.transpose(runs), styles))
