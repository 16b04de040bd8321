"""Load every kernel, and compile those that are not cached yet.

To do that ahead of first use, run `python -m mer_planner.planning.precompile`.
`colcon build` adds `--install`, which keeps the result in the install for all users.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache

import numpy as np

from mer_planner.model import Scenario, Terrain, Zone, random_scenario
from mer_planner.model.cores import usable_cores
from mer_planner.model.jit import cache_lacks
from mer_planner.model.jit.cache import install_cache
from mer_planner.planning.exact import branch_and_bound
from mer_planner.planning.halts import Halts
from mer_planner.planning.limits import Limits, Stage
from mer_planner.planning.places import places_for
from mer_planner.planning.problem import Problem
from mer_planner.planning.search.anneal import anneal
from mer_planner.planning.search.parallel import search
from mer_planner.planning.solution import Solution, lay_out
from mer_planner.planning.tsp.chained import chained_lin_kernighan


@cache
def load_kernels(shares_stops: bool, on_site: bool = False) -> None:
    """Run each kernel once on a tiny network, so that none is loaded against a time limit.

    The search is compiled apart for `Problem.shares_stops` and without. Most plans need only one.
    """
    with _search_compiling_elsewhere(shares_stops):
        scenario = random_scenario(4, density=0.2)
        problem = Problem.of(scenario)
        solution = Solution.placed(problem, chained_lin_kernighan(problem.positions, False, 0))
        lay_out(scenario, problem, solution.merged(problem.motion_only()), scenario.robot)
        if on_site:
            _load_site(scenario)
    load_search(shares_stops)


@cache
def load_exact() -> None:
    """Run the kernel that only the method `exact` needs."""
    problem = Problem.of(random_scenario(4, density=0.2))
    branch_and_bound(problem, Solution.placed(problem, np.arange(4)), Stage())


def load_all() -> None:
    """Load what any plan may need."""
    load_kernels(False)
    load_kernels(True, True)
    load_exact()


def _load_site(scenario: Scenario) -> None:
    terrain = Terrain.on_grid([[0.0]], 8 * float(np.abs(scenario.positions).max()))
    x, y, _ = scenario.positions.mean(axis=0).tolist()
    zones = [Zone(centre=(x, y), radius=1e-3)]
    problem = Problem.of(replace(scenario, terrain=terrain, keep_out=zones))
    places_for(problem, Solution.placed(problem, np.arange(4)).offsets, 0)


def load_search(shares_stops: bool) -> None:
    """Run the kernels of the joint search, which are half of all there is to compile."""
    problem = Problem.of(random_scenario(4, density=0.2))
    problem = replace(problem, halts=Halts(float(shares_stops), power=1.0))
    search(problem, Solution(np.arange(4), problem.nearest), 0, Stage(Limits(iterations=1)))


def run_helper(shares_stops: bool = False) -> None:
    """Compile the search for another process, and end at once if that process does."""

    def watch() -> None:
        os.read(0, 1)  # returns when the other end of the pipe closes
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    load_search(shares_stops)
    os._exit(0)  # the cache is written, and tidying up would keep the other process waiting


@contextmanager
def _search_compiling_elsewhere(shares_stops: bool) -> Iterator[None]:
    """Have a second core fill the cache meanwhile. If that fails, the caller compiles it all."""
    helper = None
    if cache_lacks(anneal) and usable_cores() > 1:
        # Compiling makes a great many objects, and looking for garbage among them is slow.
        program = f"import gc; gc.disable(); from {__spec__.name} import run_helper; "
        program += f"run_helper({shares_stops})"
        command = [sys.executable, "-c", program]
        with suppress(OSError):
            helper = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)
    try:
        yield
        if helper is not None:
            helper.wait()
    finally:
        if helper is not None:
            helper.kill()
            helper.communicate()


if __name__ == "__main__":
    load_all()
    if "--install" in sys.argv:
        install_cache()
