"""What the demo says at the end."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from mer_msgs.msg import SensorOutcome

from mer_planner.model import Energy, Route, Scenario
from mer_planner.model.bounds import Floats
from mer_planner.model.values import Point
from mer_planner.ros.geometry import xyz


def track_of_tour(track: Sequence[Point], route: Route, tolerance: float) -> Floats:
    """Leave out the way to the first stop, which a tour without a base does not include."""
    positions = np.array(track)
    away = np.linalg.norm(positions - route.stops[0].position, axis=1)
    return positions[np.argmax(away <= tolerance) :]


def energy_spent(scenario: Scenario, track: Floats, outcomes: Sequence[SensorOutcome]) -> Energy:
    """Work out the energy from where the robot really went and stood."""
    length = float(np.linalg.norm(np.diff(track, axis=0), axis=1).sum())
    motion = scenario.robot.energy_per_meter * length
    stood = {outcome.sensor_id: xyz(outcome.position) for outcome in outcomes if outcome.collected}
    transmission = math.fsum(
        sensor.radio.energy(math.dist(sensor.point, stood[sensor.id]))
        for sensor in scenario.sensors
        if sensor.id in stood
    )
    return Energy(motion, transmission, motion + transmission)


def energy_table(route: Route, spent: Energy, baselines: Mapping[str, Route]) -> Iterator[str]:
    """Set the planned energy against the spent one and the baselines, a line at a time."""

    def row(name: str, energy: Energy) -> str:
        return f"{name:<12}{energy.motion:>10.4g}{energy.transmission:>14.4g}{energy.total:>10.4g}"

    yield f"{'Energy (J)':<12}{'motion':>10}{'transmission':>14}{'total':>10}"
    yield row("planned", route.energy)
    yield row("spent", spent)
    for name, baseline in baselines.items():
        total = baseline.energy.total
        saving = 1 - route.energy.total / total if total else 0.0
        yield f"{row(name.upper(), baseline.energy)}   the plan saves {saving:.1%}"
