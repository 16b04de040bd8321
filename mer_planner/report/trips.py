"""The trips and bases of a route, and how pictures tell them apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mer_planner.model import InputError, Robot, Route, Scenario, Tour
from mer_planner.model.bounds import Floats
from mer_planner.model.values import Point

INK = "#1d2939"
# None of them is near the green of sensors, the amber of a track or the red of a miss.
TOUR_COLOURS = (
    *("#23408e", "#c2457d", "#0b9bd6", "#8a5a14"),
    *("#8445d1", "#7d8c00", "#4d5b6b", "#6e1743"),
)
# Lengths of dash and gap, in line widths.
_DASHES = ((), (4, 1.6), (1.2, 1.2), (6, 1.4, 1.2, 1.4))


@dataclass(frozen=True)
class Trip:
    """A tour with its robot, and its `number` among that robot's trips, from 1."""

    tour: Tour
    robot: Robot
    number: int
    label: str
    points: Floats
    colour: str
    dashes: tuple[float, ...]

    @property
    def energy(self) -> float:
        """The joules that the robot spends on it."""
        tour = self.tour
        return self.robot.spends(tour.length, tour.dwell) if tour.energy is None else tour.energy

    @property
    def duration(self) -> float:
        """The seconds that it takes."""
        tour = self.tour
        return self.robot.takes(tour.length, tour.dwell) if tour.duration is None else tour.duration

    @property
    def stops(self) -> Floats:
        """The points at which it collects."""
        return self.points[[bool(stop.sensors) for stop in self.tour.stops]]

    @property
    def far_point(self) -> Floats:
        """The middle of the leg farthest from its start, where other trips leave room to label."""
        middles = (self.points[1:] + self.points[:-1]) / 2 if len(self.points) > 1 else self.points
        return np.asarray(middles[np.linalg.norm(middles - self.points[0], axis=1).argmax()])


@dataclass(frozen=True)
class Base:
    """A place of the `kind` "base", "start" or "end", and the names of the robots that use it."""

    kind: str
    point: Point
    robots: list[str]
    colour: str


def robots_of(scenario: Scenario, route: Route) -> tuple[Robot, ...]:
    """Return the route's robots, or the scenario's if it does not record them."""
    robots = route.robots or scenario.fleet
    if not any(tour.stops for tour in route.tours):
        raise InputError("the route has no stops")
    if (needed := max(route.trips) + 1) > len(robots):
        raise InputError(f"the route is for {needed} robots, but the scenario has {len(robots)}")
    return robots


def colour_of(index: int) -> str:
    """Return the colour of a robot in a fleet, or of a trip of a lone robot."""
    return TOUR_COLOURS[index % len(TOUR_COLOURS)]


def trips_of(route: Route, robots: Sequence[Robot]) -> list[Trip]:
    """List the trips robot by robot. In a fleet, colour tells the robot and dashes the trip."""
    trips = []
    for place, tours in route.trips.items():
        for index, tour in enumerate(tours):
            if len(robots) > 1:
                label = f"{robots[place].name}" + (f", trip {index + 1}" if len(tours) > 1 else "")
                colour, dashes = colour_of(place), _DASHES[index % len(_DASHES)]
            else:
                label = f"trip {index + 1}" if len(tours) > 1 else "route"
                colour, dashes = colour_of(index), ()
            points = np.array([stop.position for stop in tour.stops], dtype=float)
            if len(points):
                trips.append(Trip(tour, robots[place], index + 1, label, points, colour, dashes))
    return trips


def bases_of(robots: Sequence[Robot]) -> list[Base]:
    """List each base once. It has the colour of its robot, unless several share it."""
    users: dict[tuple[str, Point], list[int]] = {}
    for place, robot in enumerate(robots):
        if robot.endpoints:
            start, end = robot.endpoints
            for key in [("base", start)] if start == end else [("start", start), ("end", end)]:
                users.setdefault(key, []).append(place)
    return [
        Base(
            kind,
            point,
            [name for place in places if (name := robots[place].name)],
            colour_of(places[0]) if len(places) == 1 < len(robots) else INK,
        )
        for (kind, point), places in users.items()
    ]
