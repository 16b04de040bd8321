"""The trips and bases of a route, and how pictures tell them apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mer_planner.model import Robot, Route
from mer_planner.model.bounds import Floats
from mer_planner.model.trips import Trip, trips_of
from mer_planner.model.values import Point

INK = "#1d2939"
# None of them is near the green of sensors, the amber of a track or the red of a miss.
TOUR_COLOURS = (
    *("#23408e", "#c2457d", "#0b9bd6", "#8a5a14"),
    *("#8445d1", "#7d8c00", "#4d5b6b", "#6e1743"),
)
# Lengths of dash and gap, in line widths.
_DASHES: list[tuple[float, ...]] = [(), (4, 1.6), (1.2, 1.2), (6, 1.4, 1.2, 1.4)]


@dataclass(frozen=True)
class TripLine(Trip):
    """A trip as it is drawn."""

    points: Floats
    colour: str
    dashes: tuple[float, ...]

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


def colour_of(index: int) -> str:
    """Return the colour of a robot in a fleet, or of a trip of a lone robot."""
    return TOUR_COLOURS[index % len(TOUR_COLOURS)]


def lines_of(route: Route) -> list[TripLine]:
    """List the trips robot by robot. In a fleet, colour tells the robot and dashes the trip."""
    lines = []
    for trip in trips_of(route):
        colour, dashes = colour_of(trip.number - 1), _DASHES[0]
        if len(route.robots) > 1:
            colour, dashes = colour_of(trip.tour.robot), _DASHES[(trip.number - 1) % len(_DASHES)]
        points = np.array([stop.position for stop in trip.tour.stops], dtype=float)
        if len(points):
            lines.append(TripLine(**vars(trip), points=points, colour=colour, dashes=dashes))
    return lines


def bases_of(robots: Sequence[Robot]) -> list[Base]:
    """List each base once. It has the colour of its robot, unless several share it."""
    users: dict[tuple[str, Point], list[int]] = {}
    for index, robot in enumerate(robots):
        if robot.endpoints:
            start, end = robot.endpoints
            for key in [("base", start)] if start == end else [("start", start), ("end", end)]:
                users.setdefault(key, []).append(index)
    return [
        Base(
            kind,
            point,
            [name for index in indices if (name := robots[index].name)],
            colour_of(indices[0]) if len(indices) == 1 < len(robots) else INK,
        )
        for (kind, point), indices in users.items()
    ]
