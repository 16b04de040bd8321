"""A trip as the items of a MAVLink mission."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from mer_planner.formats.exports.flight import Flight
from mer_planner.formats.exports.places import Z_TOLERANCE, Place, on_globe
from mer_planner.model import InputError, Origin, Route, Stop
from mer_planner.model.text import rounded
from mer_planner.model.trips import Trip
from mer_planner.model.values import Point

WAYPOINT, RETURN_TO_LAUNCH, LAND, TAKE_OFF, CHANGE_SPEED = 16, 20, 21, 22, 178
# MAVLink counts items in 16 bits.
MOST_ITEMS = 65_535
# ArduPilot keeps a hold in 16 bits. Its Rover reads them with a sign, and skips a negative hold.
_LONGEST_DRONE_HOLD, _LONGEST_ROVER_HOLD = 65_535, 32_767
# Home, take-off, the speed twice, and landing.
_OTHER_ITEMS = 5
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
        path: Its points from take-off to landing. The dwell of each is its whole hold.
    """

    trip: Trip
    is_flown: bool
    home: Place
    home_z: float
    items: list[Item]
    path: list[Stop]

    @classmethod
    def of(cls, trip: Trip, route: Route, origin: Origin, is_flown: bool) -> "Mission":
        """Fly or drive a trip."""
        if is_flown:
            flight = Flight.of(trip, route)
            stops, home_z, landing_z = flight.stops, flight.home, flight.landing
        else:
            stops = [replace(stop, position=(*stop.position[:2], 0.0)) for stop in trip.tour.stops]
            home_z = landing_z = 0.0
        stop_time = trip.robot.stop_time if trip.robot else 0.0
        stops = [_with_hold(stop, stop_time) for stop in _stops_and_corners(stops)]
        points = [(*stops[0].position[:2], home_z), *(stop.position for stop in stops)]
        points.append((*points[-1][:2], landing_z))
        home, *places, end = on_globe(origin, [(x, y, z - home_z) for x, y, z in points])

        longest = _LONGEST_DRONE_HOLD if is_flown else _LONGEST_ROVER_HOLD
        if sum(1 + stop.dwell // longest for stop in stops) > MOST_ITEMS - _OTHER_ITEMS:
            raise InputError(
                f"its stops and holds need more than the {MOST_ITEMS:,} items that MAVLink can "
                "count; split the route into trips with --battery"
            )
        items = [
            Item(WAYPOINT, (hold, route.margin, 0), place)
            for stop, place in zip(stops, places, strict=True)
            for hold in _holds(stop.dwell, longest)
        ]
        if trip.robot is not None:
            items = _at_speed(items, trip.robot.speed)
        if is_flown:
            items.insert(0, Item(TAKE_OFF, place=places[0]))
            is_back = math.dist(points[0], points[-1]) < Z_TOLERANCE
            items.append(Item(RETURN_TO_LAUNCH) if is_back else Item(LAND, place=end))

        path = [Stop(points[0]), *stops, Stop(points[-1])]
        home = home._replace(z=rounded(origin.altitude + home_z))
        return cls(trip, is_flown, home, home_z, items, path)

    @property
    def size(self) -> int:
        """The number of items with home, which ArduPilot stores as one."""
        return len(self.items) + 1

    @property
    def hold(self) -> float:
        """The seconds that it waits at its waypoints."""
        return sum(item.parameters[0] for item in self.items if item.command == WAYPOINT)

    @property
    def waits_on_ground(self) -> bool:
        """Whether it is a rover's, and has a hold."""
        return not self.is_flown and self.hold > 0


def _at_speed(waypoints: list[Item], speed: float) -> list[Item]:
    """Set the speed on both sides of the first waypoint: ArduPilot can drop the one before it.

    That waypoint is at home or right above it, so no leg is left to the autopilot's own speed.
    """
    first, *rest = waypoints
    change = Item(CHANGE_SPEED, (_GROUND_SPEED, speed, _SAME_THROTTLE))
    return [change, first, change, *rest] if rest else [change, first]


def _with_hold(stop: Stop, stop_time: float) -> Stop:
    """Add the time to settle, and round up to whole seconds."""
    seconds = stop.dwell + (stop_time if stop.sensors else 0)
    return replace(stop, dwell=math.ceil(round(seconds, 9)))


def _holds(seconds: float, longest: int) -> list[int]:
    """Split what is too long for one waypoint."""
    full, rest = divmod(int(seconds), longest)
    return [longest] * full + [rest] * (rest > 0 or not full)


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
