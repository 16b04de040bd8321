"""The part of a route that one robot needs in order to drive it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from mer_planner.model import InputError, Route, Stop
from mer_planner.model.values import metres, number, vector


@dataclass(frozen=True)
class Itinerary:
    """Stops in driving order, their frame, and how far from each its sensors are still heard."""

    stops: tuple[Stop, ...]
    frame: str
    margin: float = 0.0

    def __post_init__(self) -> None:
        if not self.stops:
            raise InputError("the route has no stops")
        if not self.frame:
            raise InputError("the route names no frame")
        metres("margin", self.margin, 0)
        for index, stop in enumerate(self.stops):
            vector(f"the position of stop {index}", stop.position)
            number(f"the dwell of stop {index}", stop.dwell, 0)
        for name, count in Counter(self.sensors).items():
            if count > 1:
                raise InputError(f"sensor {name!r} is served {count} times")

    @classmethod
    def of(cls, route: Route) -> "Itinerary":
        """Take the tours of a route one after another."""
        robots = {tour.robot for tour in route.tours}
        if len(robots) > 1:
            raise InputError(f"the route is for {len(robots)} robots, but a follower drives one")
        return cls(route.stops, route.frame, route.margin)

    @cached_property
    def sensors(self) -> tuple[str, ...]:
        """The ids of all sensors, in the order of collection."""
        return tuple(name for stop in self.stops for name in stop.sensors)

    @cached_property
    def heights(self) -> tuple[float, float]:
        """The lowest and highest z at which sensors are collected."""
        heights = [stop.position[2] for stop in self.stops if stop.sensors] or [0.0]
        return min(heights), max(heights)
