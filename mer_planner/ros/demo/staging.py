"""Fitting the nodes to a scenario. The demo program and the launch files share this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mer_planner.formats import load_scenario
from mer_planner.model import Scenario
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.simulation.outset import choose_vehicle, starting_point

_SMALL_MARGIN = 0.05
# Seconds in which the robot can cross the field, so that a large one is no long wait.
_CROSSING_TIME = 15.0


@dataclass(frozen=True)
class Staging:
    """The scenario as it is planned, each node's parameters beyond the YAML, and what to say."""

    scenario: Scenario
    parameters: dict[str, dict[str, object]]
    notes: list[str]


def stage(
    path: Path,
    radius: float | None = None,
    margin: float | None = None,
    *,
    vehicle: str | None = None,
    default_margin: float | None = None,
    options: Mapping[str, Any] | None = None,
) -> Staging:
    """Choose the margin, the vehicle, its speed and its starting point for a scenario file."""
    options = dict(options or {}) | ({} if radius is None else {"radius": radius})
    scenario = load_scenario(path, **options)
    notes = []
    follower: dict[str, object] = {}
    if margin is None and scenario.robot.margin == 0 and default_margin:
        margin = default_margin
    if margin is None and scenario.robot.margin == 0:
        smallest = min(sensor.communication_set.reach for sensor in scenario.sensors)
        margin = min(_SMALL_MARGIN, smallest / 20)
        if margin:
            notes.append(
                f"The scenario has no margin, so stops would lie on the very edge of their sets."
                f" Planning with a margin of {margin:g} m."
            )
        else:
            follower["tolerance"] = TOLERANCE / 2
            notes.append(
                "A set of radius 0 leaves no room for a margin. The simulated robot will stop"
                " within a micrometre, which a real one cannot."
            )
    if margin is not None:
        scenario = replace(scenario, robot=replace(scenario.robot, margin=margin))

    ends = scenario.robot.endpoints or ()
    vehicle = choose_vehicle(scenario, vehicle)
    across = math.hypot(*np.ptp([*scenario.positions, *ends], axis=0))
    speed = max(scenario.robot.speed, across / _CROSSING_TIME)
    follower |= {"vehicle": vehicle, "max_speed": speed, "max_acceleration": speed}
    start = list(starting_point(scenario))
    parameters: dict[str, dict[str, object]] = {
        "planner_node": {"robot.margin": scenario.robot.margin},
        "scenario_node": {"scenario": str(path.resolve()), **options},
        "follower_node": follower,
        "simulator_node": {"vehicle": vehicle, "start": start, "frame": scenario.frame},
    }
    return Staging(scenario, parameters, notes)
