"""Reproduce Tables I to IV of Goerner, Chakraborty and Sycara, beside their figures."""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest.mock import patch

import numpy as np

from mer_planner import plan, random_scenario

COLUMNS = (
    "TSP",
    "TSPN motion",
    "TSPN transmission",
    "TSPN total",
    "MER motion",
    "MER transmission",
    "MER total",
)
# By table, dimension and density, then by the number of sensors, in the order of COLUMNS.
PAPER = {
    ("I", 2, 1): {
        20: (17.6, 11.7, 9.1, 20.8, 12.9, 1.8, 14.7),
        160: (130.4, 86.1, 54.5, 140.6, 93.7, 8.6, 102.3),
        320: (264.1, 169.1, 108.5, 277.6, 185.1, 16.5, 201.6),
        480: (385.4, 248.6, 159.4, 408.0, 272.5, 23.4, 295.9),
        640: (515.4, 328.6, 218.3, 546.9, 360.8, 32.2, 393.0),
        800: (647.6, 412.7, 267.5, 680.2, 452.0, 39.2, 491.2),
    },
    ("II", 2, 2): {
        20: (15.3, 7.9, 5.2, 13.1, 8.9, 0.7, 9.6),
        160: (114.7, 59.6, 30.4, 90.0, 65.5, 4.2, 69.7),
        320: (225.5, 115.6, 63.3, 178.9, 127.4, 7.7, 135.2),
        480: (335.9, 172.7, 93.2, 265.9, 190.1, 11.5, 201.6),
        640: (450.9, 229.9, 113.3, 343.2, 251.4, 14.4, 265.9),
        800: (565.8, 286.6, 140.3, 426.9, 313.5, 18.3, 331.8),
    },
    ("III", 3, 1): {
        20: (17.4, 7.8, 6.1, 13.9, 9.3, 1.7, 11.0),
        160: (122.9, 58.4, 40.3, 98.7, 67.8, 10.8, 78.7),
        320: (242.0, 114.7, 79.8, 194.5, 133.1, 21.3, 154.3),
        480: (358.2, 168.7, 116.4, 285.1, 195.3, 31.1, 226.5),
        640: (474.1, 225.2, 151.2, 376.4, 259.8, 41.3, 301.1),
        800: (589.0, 278.8, 193.3, 472.0, 322.7, 50.8, 373.5),
    },
    ("IV", 3, 2): {
        20: (13.7, 5.0, 4.7, 9.6, 6.1, 1.5, 7.6),
        160: (98.7, 41.0, 32.8, 73.7, 48.4, 9.3, 57.7),
        320: (192.3, 82.3, 63.5, 145.9, 96.5, 17.3, 113.9),
        480: (285.5, 122.8, 92.1, 214.9, 143.3, 25.5, 168.8),
        640: (376.4, 158.5, 125.8, 284.2, 186.4, 34.2, 220.5),
        800: (468.0, 198.3, 152.7, 351.1, 232.1, 42.2, 274.3),
    },
}


def measure(count: int, dimension: int, density: float, seed: int) -> list[float]:
    """Return the figures of COLUMNS for one network."""
    scenario = random_scenario(count, dimension, density, seed)
    tsp, tspn = plan(scenario, "tsp").energy, plan(scenario, "tspn").energy
    mer = plan(scenario, "three-step").energy
    parts = [part for e in (tspn, mer) for part in (e.motion, e.transmission, e.total)]
    return [tsp.total, *parts]


def print_tables(networks: int, largest: int, pool: ThreadPoolExecutor) -> None:
    for (table, dimension, density), rows in PAPER.items():
        print(f"\n### Table {table}: {dimension}D, density {density}\n")
        print(f"| Sensors | {' | '.join(COLUMNS)} | MER against the paper |")
        print("|---:" * (len(COLUMNS) + 2) + "|")
        for count, theirs in rows.items():
            if count <= largest:
                runs = list(pool.map(partial(measure, count, dimension, density), range(networks)))
                ours = np.mean(runs, axis=0)
                pairs = " | ".join(f"{a:.1f} / {b}" for a, b in zip(ours, theirs, strict=True))
                difference = ours[-1] / theirs[-1] - 1
                print(f"| {count} | {pairs} | {difference:+.1%} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=20, help="random networks in each row")
    parser.add_argument("--largest", type=int, default=800, help="leave out larger networks")
    parser.add_argument("--without-elkai", action="store_true", help="use the built-in TSP engine")
    arguments = parser.parse_args()
    with patch.dict(sys.modules, {"elkai": None} if arguments.without_elkai else {}):
        print("Each cell is ours / the paper's.")
        with ThreadPoolExecutor(os.cpu_count() if arguments.without_elkai else 1) as pool:
            print_tables(arguments.networks, arguments.largest, pool)
