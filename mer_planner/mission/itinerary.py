"""The part of a route that one robot needs in order to drive it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

from mer_planner.model import InputError, Robot, Route, Stop
from mer_planner.model.values import metres, number, vector


@dataclass(frozen=True)
class Itinerary:
    """Stops in driving order, their frame, and how far from each its sensors are still heard.

    Attributes:
        trip_starts: The index of each stop that is set out from after a recharge.
        robot: The robot that it was planned for, if known.
    """

    stops: tuple[Stop, ...]
    frame: str
    margin: float = 0.0
    trip_starts: tuple[int, ...] = ()
    robot: Robot | None = None

    def __post_init__(self) -> None:
        if not self.stops:
            raise InputError("the route has no stops")
        if not self.frame:
            raise InputError("the route names no frame")
        metres("margin", self.margin, 0)
        for index, stop in enumerate(self.stops):
            vector(f"the position of stop {index}", stop.position)
            number(f"the dwell of stop {index}", stop.dwell, 0)
        if not all(type(a) is int and a < b for a, b in pairwise(self._bounds)):
            raise InputError("a trip has no stops")
        for name, count in Counter(self.sensors).items():
            if count > 1:
                raise InputError(f"sensor {name!r} is served {count} times")

    @classmethod
    def of(cls, route: Route) -> "Itinerary":
        """Take the tours of a route one after another, each as a trip."""
        count = max(len(route.robots), len({tour.robot for tour in route.tours}))
        if count > 1:
            raise InputError(
                f"the route is for {count} robots, but a follower drives one: start one for each,"
                " with fleet.launch.py or with robot.launch.py in_fleet:=true"
            )
        whole = cls(route.stops, route.frame, route.margin, robot=next(iter(route.robots), None))
        return whole.with_trips([tour.stops for tour in route.tours])

    def with_trips(self, trips: Sequence[Sequence[Stop]]) -> "Itinerary":
        """Replace its stops."""
        stops = tuple(stop for trip in trips for stop in trip)
        return replace(self, stops=stops, trip_starts=tuple(accumulate(map(len, trips[:-1]))))

    def check_heights(self, *, can_climb: bool) -> None:
        """Refuse stops at several heights for a robot that cannot climb."""
        low, high = self.heights
        if not can_climb and high - low > 1e-3:
            raise InputError(
                f"the stops lie between z = {low:g} and {high:g}, but a rover"
                " cannot climb: plan with one robot.altitude, or set vehicle to drone"
            )

    @property
    def trips(self) -> list[tuple[Stop, ...]]:
        """The stops of each trip."""
        return [self.stops[first:end] for first, end in pairwise(self._bounds)]

    @property
    def has_battery(self) -> bool:
        """Whether it was planned for a battery."""
        return self.robot is not None and self.robot.battery is not None

    @property
    def is_plain_path(self) -> bool:
        """Whether it is only points to drive through, with no sensors and no base."""
        return self.robot is None and not self.sensors

    @property
    def _bounds(self) -> tuple[int, ...]:
        return (0, *self.trip_starts, len(self.stops))

    @cached_property
    def sensors(self) -> tuple[str, ...]:
        """The ids of all sensors, in the order of collection."""
        return tuple(name for stop in self.stops for name in stop.sensors)

    @cached_property
    def heights(self) -> tuple[float, float]:
        """The lowest and highest z at which sensors are collected."""
        heights = [stop.position[2] for stop in self.stops if stop.sensors] or [0.0]
        return min(heights), max(heights)
