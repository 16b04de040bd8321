"""A trip as the items of a MAVLink mission."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from mer_planner.formats.exports.flight import Flight
from mer_planner.formats.exports.trips import LEVEL, Place, Trip, on_globe, rounded
from mer_planner.model import InputError, Origin, Route, Stop
from mer_planner.model.values import Point

WAYPOINT, RETURN_TO_LAUNCH, LAND, TAKE_OFF, CHANGE_SPEED = 16, 20, 21, 22, 178
# ArduPilot keeps a hold in 16 bits, and MAVLink does so with the number of items.
LONGEST_HOLD = MOST_ITEMS = 65_535
_GROUND_SPEED, _SAME_THROTTLE = 1, -1


@dataclass(frozen=True)
class Item:
    """A command, its first three parameters, and its place, whose z is above home."""

    command: int
    parameters: tuple[float, float, float] = (0, 0, 0)
    place: Place | None = None


@dataclass(frozen=True)
class Mission:
    """What one vehicle does on one charge.

    Attributes:
        home: Where it sets out. This z is above sea level.
        home_z: The height of home in the route's frame.
        length: The metres that it travels, take-off and landing included.
    """

    trip: Trip
    is_flown: bool
    home: Place
    home_z: float
    items: list[Item]
    length: float

    @classmethod
    def of(cls, trip: Trip, route: Route, origin: Origin, is_flown: bool) -> "Mission":
        """Fly or drive a trip."""
        if is_flown:
            flight = Flight.of(trip, route)
            stops, home_z, landing_z = flight.stops, flight.home, flight.landing
        else:
            stops = [replace(stop, position=(*stop.position[:2], 0.0)) for stop in trip.tour.stops]
            home_z = landing_z = 0.0
        stops = _stops_and_corners(stops)
        points = [(*stops[0].position[:2], home_z), *(stop.position for stop in stops)]
        points.append((*points[-1][:2], landing_z))
        home, *places, end = on_globe(origin, [(x, y, z - home_z) for x, y, z in points])

        items = [Item(TAKE_OFF, place=places[0])] if is_flown else []
        if trip.robot is not None:
            items.append(Item(CHANGE_SPEED, (_GROUND_SPEED, trip.robot.speed, _SAME_THROTTLE)))
        if sum(1 + stop.dwell // LONGEST_HOLD for stop in stops) > MOST_ITEMS - 4:
            raise InputError(
                f"its stops and holds need more than the {MOST_ITEMS:,} items that MAVLink can "
                "count; split the route into trips with --battery"
            )
        visits = list(zip(stops, places, strict=True))
        if is_flown and not _has_work(stops[0]):
            del visits[0]  # the take-off ends there
        for stop, place in visits:
            items += [Item(WAYPOINT, (hold, route.margin, 0), place) for hold in _holds(stop.dwell)]
        if is_flown:
            is_back = math.dist(points[0], points[-1]) < LEVEL
            items.append(Item(RETURN_TO_LAUNCH) if is_back else Item(LAND, place=end))

        length = sum(math.dist(a, b) for a, b in pairwise(points))
        home = home._replace(z=rounded(origin.altitude + home_z))
        return cls(trip, is_flown, home, home_z, items, length)

    @property
    def size(self) -> int:
        """The number of items with home, which ArduPilot stores as one."""
        return len(self.items) + 1

    @property
    def hold(self) -> float:
        """The seconds that it waits at its waypoints."""
        return sum(item.parameters[0] for item in self.items if item.command == WAYPOINT)


def _holds(dwell: float) -> list[int]:
    """Round up to whole seconds, and split what is too long for one waypoint."""
    full, rest = divmod(math.ceil(round(dwell, 9)), LONGEST_HOLD)
    return [LONGEST_HOLD] * full + [rest] * (rest > 0 or not full)


def _stops_and_corners(stops: Sequence[Stop]) -> list[Stop]:
    """Leave out the points at which a vehicle neither collects nor turns."""
    kept: list[Stop] = []
    for stop, after in pairwise(stops):
        before = kept[-1] if kept else after
        is_passed = _is_on_leg(stop.position, before.position, after.position)
        if _has_work(stop) or not is_passed:
            kept.append(stop)
    if not kept or _has_work(stops[-1]) or kept[-1].position != stops[-1].position:
        kept.append(stops[-1])
    return kept


def _is_on_leg(point: Point, start: Point, end: Point) -> bool:
    return math.dist(start, point) + math.dist(point, end) - math.dist(start, end) < 1e-9


def _has_work(stop: Stop) -> bool:
    return bool(stop.sensors or stop.dwell)
