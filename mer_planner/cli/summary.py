"""What the commands print on stdout about one route."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from mer_planner.model import FirstOrderRadio, Radio, Route, Scenario
from mer_planner.model.radio import DEFAULT_RADIO
from mer_planner.model.route import seconds_of, stop_positions
from mer_planner.model.text import itemised
from mer_planner.model.trips import robot_names, trips_of
from mer_planner.report.formatting import (
    counted,
    format_duration,
    format_energy,
    format_heights,
    format_stop_settings,
    quantity,
)
from mer_planner.report.height_profile import height_range
from mer_planner.report.usage import largest_shares

_MOST_FAULTS = 20
_MOST_ROBOTS = 12
_SMALL_SHARE = 0.1  # of a sensor's range


def print_route(scenario: Scenario, route: Route, seconds: float) -> None:
    """Sum up a planned route."""
    energy = route.energy
    parts = {"motion": energy.motion, "idle": energy.idle, "transmission": energy.transmission}
    split = [f"{name} {format_energy(j)}" for name, j in parts.items() if j or name != "idle"]
    print(f"Planned {_coverage(route)} with {route.method} in {seconds:.2f} s")
    print(f"  Length  {quantity(route.length, 'm')}")
    within = f", within the deadline of {format_duration(d)}" if (d := scenario.deadline) else ""
    print(f"  Time    {format_duration(route.duration)}{within}")
    for line in _site_lines(scenario, route):
        print(f"  {line}")
    if settings := format_stop_settings(route.robots):
        print(f"  Stops   {settings}")
    print(f"  Energy  {format_energy(energy.total)} ({', '.join(split)})")
    if route.weighted_cost is not None:
        weight = f"each joule of a sensor counts as {route.sensor_weight:g}"
        print(f"  Cost    {format_energy(route.weighted_cost)}, if {weight}")
    print(f"  Radio   {_radios(scenario)}")
    for line in _trip_lines(route):
        print(f"  {line}")
    if route.stop_reason == "optimal":
        print("  This route is optimal")
    elif route.lower_bound is not None:
        print(f"  Not proved optimal; no route takes less than {format_energy(route.lower_bound)}")
    if route.stop_reason == "cancelled":
        print("  Interrupted: this is the best route found so far")
    print_left_out(route)
    if hint := _hint(scenario, route):
        print(f"Hint: {hint}")


def print_left_out(*routes: Route | str) -> None:
    """List the sensors that any of the routes leaves out."""
    reasons = {k: v for r in routes if isinstance(r, Route) for k, v in r.left_out.items()}
    if lines := [f"{name}: {reason}" for name, reason in reasons.items()]:
        print(f"Left out {counted(len(lines), 'sensor')}:{itemised(lines)}")


def describe(scenario: Scenario, route: Route | str) -> dict[str, Any]:
    """Sum up a route for programs, or say why there is none."""
    if isinstance(route, str):
        return {"error": route}
    return {
        "method": route.method,
        "sensors": sum(len(stop.sensors) for stop in route.stops),
        "left_out": route.left_out,
        "robots": len(route.robots),
        "stops": stop_count(route),
        "length": route.length,
        "duration": route.duration,
        "deadline": scenario.deadline,
        "height_above_ground": height_range(scenario, route),
        "share_used": largest_shares(trips_of(route)),
        "energy": asdict(route.energy),
        "sensor_weight": route.sensor_weight,
        "weighted_cost": route.cost,
        "radio": _radios(scenario),
        "tours": [
            {key: value for key, value in vars(tour).items() if key != "stops"}
            for tour in route.tours
        ],
        "stop_reason": route.stop_reason,
        "lower_bound": route.lower_bound,
        "hint": _hint(scenario, route),
    }


def print_json(value: object) -> None:
    """Print a value for programs."""
    print(json.dumps(value, indent=2))


def print_valid(route: Route, scenario: Scenario | None = None) -> None:
    """Say that a route passed the check, and how near it comes to its limits."""
    print(f"The route is valid: {_coverage(route)}, {format_energy(route.energy.total)}")
    for line in (*(_site_lines(scenario, route) if scenario else ()), *_trip_lines(route)):
        print(f"  {line}")
    print_left_out(route)


def list_faults(faults: list[str]) -> str:
    """List the first faults of a route, and count the rest."""
    return counted(len(faults), "fault") + itemised(faults, _MOST_FAULTS)


def stop_count(route: Route) -> int:
    """Count the stops at which something is collected."""
    return sum(bool(stop.sensors) for stop in route.stops)


def _coverage(route: Route) -> str:
    sensors = sum(len(stop.sensors) for stop in route.stops)
    return f"{counted(sensors, 'sensor')} at {counted(stop_count(route), 'stop')}"


def _site_lines(scenario: Scenario, route: Route) -> Iterator[str]:
    zones = {"keep-out zone": scenario.keep_out, "keep-in zone": scenario.keep_in}
    parts = ["a map"] if scenario.map else []
    parts += [counted(len(each), kind) for kind, each in zones.items() if each]
    if parts:
        yield f"Site    {', '.join(parts)}; clearance {quantity(scenario.site.clearance, 'm')}"
    if heights := height_range(scenario, route):
        yield f"Height  {format_heights(heights)} above the ground"


def _trip_lines(route: Route) -> Iterator[str]:
    """Give a line to each robot of a fleet, and to a lone robot with a battery or an endurance."""
    trips, names, is_fleet = route.trips, robot_names(route), len(route.robots) > 1
    for index in range(min(len(route.robots), _MOST_ROBOTS)):
        tours, facts = trips.get(index, []), []
        if is_fleet and tours:
            length, seconds = sum(tour.length for tour in tours), seconds_of(tours)
            facts.append(f"{quantity(length, 'm')} in {format_duration(seconds)}")
        if shares := largest_shares(t for t in trips_of(route) if t.tour.robot == index):
            used = " and ".join(f"{share:.1%} of the {limit}" for limit, share in shares.items())
            facts.append(f"{counted(len(tours), 'trip')} on at most {used}")
        if facts or is_fleet:
            label = f"{names[index]}:" if is_fleet else "Trips  "
            yield f"{label} {', '.join(facts) or 'is not needed'}"
    if len(route.robots) > _MOST_ROBOTS:
        yield f"and {counted(len(route.robots) - _MOST_ROBOTS, 'more robot')}"


def _radios(scenario: Scenario) -> str:
    """Name the radio model, or each of several with its number of sensors."""
    radios = {sensor.radio for sensor in scenario.sensors}
    if len(radios) == 1:
        radio = radios.pop()
        fixed = f"{radio.fixed_energy:.3g} + " * bool(radio.fixed_energy)
        law = f"{fixed}{radio.distance_coefficient:.3g} d^{radio.path_loss_exponent:g}"
        return f"{_model(radio)}: {law} J over d metres"
    models = Counter(_model(sensor.radio) for sensor in scenario.sensors)
    return ", ".join(f"{model} ({count:,})" for model, count in models.most_common())


def _model(radio: Radio) -> str:
    if isinstance(radio, FirstOrderRadio):
        return f"first-order {radio.radio_model}"
    return "default coefficients" if radio == DEFAULT_RADIO else "given coefficients"


def _hint(scenario: Scenario, route: Route) -> str | None:
    """The default radio suits ranges of a metre or two. At real ones it forbids their use."""
    if route.method == "tsp" or any(sensor.radio != DEFAULT_RADIO for sensor in scenario.sensors):
        return None
    stop_of = stop_positions(route.tours)
    shares = [
        math.dist(sensor.point[:2], stop_of[sensor.id][:2]) / reach
        for sensor in scenario.sensors
        if sensor.id in stop_of and (reach := sensor.communication_set.reach) > 0
    ]
    if len(shares) < 2 or max(shares) > _SMALL_SHARE:
        return None
    return (
        f"the default radio coefficients pull every stop to within {max(shares):.1%} of its"
        " sensor's range. For a real radio, give --data-bytes and --data-rate."
    )
