"""What a metre and a halt count for in the one problem that a fleet's robots share."""

import math
from dataclasses import replace

from mer_planner.planning.halts import Halts
from mer_planner.planning.problem import Problem, energy_rates
from mer_planner.planning.trips.fleet import Fleet


def priced(problem: Problem, fleet: Fleet) -> Problem:
    """Let the search count in metres of the cheapest robot, unless those cost nothing."""
    costs = [energy_rates(robot)[0] for robot in fleet.robots]
    halting = max(Halts.of(robot).energy for robot in fleet.robots)
    unit = max(min(costs), 1e-3 * max(costs)) or 1e-4 * halting or 1.0
    return replace(problem, energy_per_meter=unit, halts=fleet.halts(unit))


def hurried(problem: Problem, fleet: Fleet) -> tuple[Problem, Fleet]:
    """Pose the problem of finishing soonest, in which what the sensors spend does not count."""
    fleet, unit = replace(fleet, minimises_time=True, deadline=math.inf), problem.energy_per_meter
    return replace(problem, halts=fleet.halts(unit)).motion_only(unit), fleet
