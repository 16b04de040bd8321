"""A route as every export shows it: named robots, numbered trips, and places on the globe."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mer_planner.model import Origin, Robot, Route, Tour
from mer_planner.model.globe import to_degrees
from mer_planner.model.values import Point

# Heights that differ by less are the same, in metres.
LEVEL = 0.01


@dataclass(frozen=True)
class Trip:
    """A tour, counted from 1 for each robot. A route from a file may not describe the robot."""

    tour: Tour
    number: int
    robot_name: str
    robot: Robot | None

    @property
    def title(self) -> str:
        """What maps and messages call it."""
        return f"{self.robot_name}, trip {self.number}"


class Place(NamedTuple):
    """Degrees to about a millimetre, and metres above the ground at the origin."""

    latitude: float
    longitude: float
    z: float


def trips_of(route: Route) -> list[Trip]:
    """List the trips robot by robot, each robot's in driving order."""
    robots = dict(enumerate(route.robots))
    names = {place: robot.name or "robot" for place, robot in robots.items()}
    places = route.trips.keys() | robots.keys()
    # Files are named after robots, so two must never share a name.
    if len({name.lower() for name in names.values()}) < len(places):
        names = {place: "robot" if places == {0} else f"robot_{place + 1}" for place in places}
    return [
        Trip(tour, number, names[place], robots.get(place))
        for place, tours in route.trips.items()
        for number, tour in enumerate(tours, 1)
    ]


def on_globe(origin: Origin, points: Sequence[Point]) -> list[Place]:
    """Place points of the origin's frame."""
    degrees = to_degrees(origin, [point[:2] for point in points]).tolist()
    return [
        Place(rounded(latitude, 8), rounded(longitude, 8), rounded(point[2]))
        for (latitude, longitude), point in zip(degrees, points, strict=True)
    ]


def rounded(value: float, decimals: int = 3) -> float:
    """Round, and never to a negative zero."""
    return round(float(value), decimals) + 0.0
