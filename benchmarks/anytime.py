"""Plot the energy of `refined` against its time limit, on the paper's families of 800 sensors."""

import argparse
import time

from matplotlib.figure import Figure
from measuring import FAMILIES, mean, print_header, print_row, three_step_without_elkai

from mer_planner import plan, random_scenario
from mer_planner.planning import warm_up

LIMITS = (0.1, 0.25, 0.5, 1, 2, 5, 10)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="the PNG or SVG to write")
    parser.add_argument("--networks", type=int, default=1, help="in each family")
    arguments = parser.parse_args()
    warm_up()
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes, taken = figure.subplots(), {limit: [] for limit in LIMITS}
    for dimension, density in FAMILIES:
        networks = [
            random_scenario(800, dimension, density, 100 + i) for i in range(arguments.networks)
        ]
        baseline = mean(three_step_without_elkai(network).energy.total for network in networks)
        shares = []
        for limit in LIMITS:
            energies = []
            for network in networks:
                started = time.perf_counter()
                energies.append(plan(network, time_limit=limit).energy.total)
                taken[limit].append(time.perf_counter() - started)
            shares.append(100 * mean(energies) / baseline)
        axes.plot(LIMITS, shares, "o-", label=f"{dimension}D, density {density}")
    axes.axhline(100, color="grey", linestyle="--", label="three-step")
    axes.set(xscale="log", xlabel="time limit (s)", ylabel="energy (% of three-step)")
    axes.set_xticks(LIMITS, map(str, LIMITS))
    axes.set_title("refined on 800 sensors")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(arguments.picture, dpi=130)
    print_header("Time limit, s", *map(str, LIMITS))
    print_row("Longest `plan` call, s", *(f"{max(taken[limit]):.2f}" for limit in LIMITS))
