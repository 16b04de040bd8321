"""Files of the close-enough TSP benchmark (Mennell 2009): our problem with free transmission."""

import logging
import re

from mer_planner.formats.limits import MAX_SENSORS, check_limit
from mer_planner.model import Ball, InputError, Radio, Robot, Scenario, Sensor

# Other comments speak of the depot too, but none in this form.
_DEPOT = re.compile(r"\s*//\s*depot\s*(?:is\b|:)(.*)", re.IGNORECASE)
_FREE = Radio(distance_coefficient=0)


def scenario_from_cetsp(text: str) -> Scenario:
    """Read rows of `x y z radius demand`, and the depot from its comment."""
    check_limit(text.count("\n"), MAX_SENSORS, "lines")
    targets: list[tuple[list[float], Ball]] = []
    depots: set[tuple[float, ...]] = set()
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            if depot := _DEPOT.match(line):
                depots.add(tuple(_numbers(depot[1].replace(",", " "), "the depot's x, y, z", (3,))))
            elif row := line.partition("//")[0].strip():
                x, y, z, radius, *_ = _numbers(row, "x y z radius demand", (4, 5))
                targets.append(([x, y, z], Ball(radius)))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if len(depots) != 1:
        raise InputError(f"it names {len(depots)} depots; it needs one line '//Depot is x, y, z'")
    (start,) = depots
    dimension = 3 if start[2] or any(position[2] for position, _ in targets) else 2
    if dimension == 3:
        logging.getLogger(__name__).info("Some z is not 0, so this is read as a problem in 3D.")
    sensors = [
        Sensor(str(number), tuple(position[:dimension]), ball, _FREE)
        for number, (position, ball) in enumerate(targets, start=1)
    ]
    return Scenario(sensors, Robot(start=start[:dimension]))


def _numbers(text: str, meaning: str, counts: tuple[int, ...]) -> list[float]:
    try:
        numbers = [float(cell) for cell in text.split()]
    except ValueError:
        numbers = []
    if len(numbers) not in counts:
        raise InputError(f"expected {meaning}, not {text.strip()[:60]!r}")
    return numbers
