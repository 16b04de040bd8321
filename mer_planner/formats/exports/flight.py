"""How high a drone's home lies, and how it gets from there to its stops and down again."""

import math
from dataclasses import dataclass

from mer_planner.formats.exports.places import Z_TOLERANCE
from mer_planner.model import InputError, Route, Scenario, Stop
from mer_planner.model.trips import Trip

# A drone keeps at least this many metres above the places where it takes off and lands.
MIN_HEIGHT = 1.0

Band = tuple[float, float]


@dataclass(frozen=True)
class Flight:
    """The points in the air, from right above home to right above the end, and the z of both."""

    stops: list[Stop]
    home: float
    landing: float

    @classmethod
    def of(cls, trip: Trip, route: Route) -> "Flight":
        """Fly a trip. Its slanted legs from and to the ground become vertical and level ones."""
        first, last = trip.tour.stops[0], trip.tour.stops[-1]
        band = _band(trip, route)
        has_start = not first.sensors if trip.robot is None else trip.robot.start is not None
        home, landing = (
            _ground(stop.position[2], band) if has_start else 0.0 for stop in (first, last)
        )
        stops = list(trip.tour.stops)
        if _is_on_ground(last, landing):
            stops.pop()
        if stops and _is_on_ground(first, home):
            stops.pop(0)
        if not stops:  # it only moves to another base
            stops = [_above(first, band[0] if band else min(_heights(route), default=home))]
        lowest = min(stops, key=lambda stop: stop.position[2])
        what = f"the stop for sensor {lowest.sensors[0]!r}" if lowest.sensors else "the route"
        _check_height(what, lowest.position[2], max(home, landing))
        ends = _above(first, stops[0].position[2]), _above(last, stops[-1].position[2])
        return cls([ends[0], *stops, ends[1]], home, landing)


def check_flight(scenario: Scenario) -> None:
    """Refuse a scenario in which no route keeps a drone clear of the ground."""
    band = _as_band(scenario.robot.altitude)
    ground = min(
        max(_ground(point[2], band) for point in robot.endpoints) if robot.endpoints else 0.0
        for robot in scenario.fleet
    )
    _check_height("the route", scenario.altitude_band[1], ground)
    for sensor in scenario.sensors:
        if not (shape := sensor.communication_set).is_footprint:
            what = f"the top of the range of sensor {sensor.id!r}"
            _check_height(what, sensor.point[2] + shape.reach, ground)


def _check_height(what: str, z: float, ground: float) -> None:
    if z - ground < MIN_HEIGHT - Z_TOLERANCE:
        height = f"{abs(z - ground):.3g} m {'below' if z < ground else 'above'}"
        raise InputError(
            f"{what} is {'level with' if abs(z - ground) < Z_TOLERANCE else height} the ground "
            f"where the drone takes off or lands; give a safe height with --altitude, at least "
            f"{ground + MIN_HEIGHT:g}, or export with --vehicle rover"
        )


def _ground(z: float, band: Band | None) -> float:
    """A robot stands at its start and end, unless they are at a height at which it flies."""
    return 0.0 if band and z > 0 and band[0] - Z_TOLERANCE <= z <= band[1] + Z_TOLERANCE else z


def _is_on_ground(stop: Stop, ground: float) -> bool:
    return not stop.sensors and math.isclose(stop.position[2], ground, abs_tol=Z_TOLERANCE)


def _above(stop: Stop, z: float) -> Stop:
    return Stop((*stop.position[:2], z))


def _band(trip: Trip, route: Route) -> Band | None:
    if trip.robot is not None:
        return _as_band(trip.robot.altitude)
    zs = _heights(route)
    return (min(zs), max(zs)) if zs and max(zs) - min(zs) < Z_TOLERANCE else None


def _as_band(altitude: float | Band | None) -> Band | None:
    return altitude if altitude is None or isinstance(altitude, tuple) else (altitude, altitude)


def _heights(route: Route) -> list[float]:
    return [stop.position[2] for stop in route.stops if stop.sensors]
