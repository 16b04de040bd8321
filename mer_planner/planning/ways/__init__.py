"""The site as the solvers see it: what the way between two points costs, quickly estimated."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist, squareform

from mer_planner.model import Robot, Scenario
from mer_planner.model.bounds import Floats
from mer_planner.model.scenario import time_counts
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.model.site import Site
from mer_planner.planning.ways.climbs import Climbs
from mer_planner.planning.ways.reachable_area import reachable_area

if TYPE_CHECKING:
    from mer_planner.model.site.roadmap import Roadmap

NO_WAY = 1e7  # metres between parts of the site that no way joins
_HILLIEST = 5.0
_MOST_CLIMB_PRICE = 100.0  # for a robot whose metres are all but free


@dataclass(frozen=True)
class Ways:
    """Points count from `centre`. A way's length includes what its climbs cost, in metres.

    Attributes:
        are_straight: Whether every length is the plain distance, so that step 2 is convex.
        climb_price: What the time of a metre at full speed is worth, in metres.
        roadmap: The ways round the obstacles, in the area that the robots can reach.
    """

    site: Site = field(default_factory=Site)
    centre: Floats = field(default_factory=lambda: np.zeros(3))
    are_straight: bool = True
    steepness: tuple[float, float] = (0.0, 0.0)
    climb_price: float = 0.0
    roadmap: "Roadmap | None" = None

    @classmethod
    def of(cls, scenario: Scenario, centre: Floats) -> "Ways":
        """Take the site of a scenario, and the robot that climbs worst."""
        site, robot = scenario.site, max(scenario.fleet, key=lambda robot: sum(robot.steepness))
        per_metre, per_second = robot.spends(1, 0), robot.spends(0, 1)
        price = min(per_second / robot.speed / (per_metre or 1e-300), _MOST_CLIMB_PRICE)
        if time_counts(scenario):
            price = max(price, 1.0)
        price *= robot.takes_off and scenario.fixed_altitude is None
        roadmap = reachable_area(scenario)
        are_straight = site.terrain is None and roadmap is None and not price
        return cls(site, centre, are_straight, robot.steepness, price, roadmap)

    def ends(self, robot: Robot) -> tuple[Floats, Floats]:
        """Return where its take-off ends and its landing begins, and how high those two are."""
        bases = robot.endpoints or ()
        aloft = np.reshape([self.site.above(robot, base) for base in bases], (-1, 3))
        lifts = np.abs(aloft[:, 2] - [base[2] for base in bases]) if bases else np.zeros(2)
        return (self.roadmap.settled(aloft) if self.roadmap else aloft) - self.centre, lifts

    def settled(self, points: Floats) -> Floats:
        """Move points to where the robot may stop. One with no such place nearby becomes NaN."""
        points = points + self.centre
        points = self.roadmap.settled(points) if self.roadmap else points
        return self.site.settled(points) - self.centre

    def allows(self, points: Floats) -> NDArray[np.bool_]:
        """Whether the robot may stop at each point."""
        return np.asarray(np.abs(self.settled(points) - points).max(axis=-1) <= TOLERANCE / 2)

    def sees(self, starts: Floats, ends: Floats) -> NDArray[np.bool_]:
        """Whether no obstacle is between each of `starts` and its end."""
        if self.roadmap is None:
            return np.ones(len(starts), dtype=np.bool_)
        return self.roadmap.sees(starts + self.centre, ends + self.centre)

    def lengths(self, starts: Floats, ends: Floats) -> Floats:
        """Measure from each of `starts` to its end. Either may be a single point."""
        if self.are_straight:
            return np.asarray(np.linalg.norm(ends - starts, axis=-1))
        return self._between(*(each[:, None] for each in np.broadcast_arrays(starts, ends)))[
            :, 0, 0
        ]

    def between_layers(self, layers: Floats) -> Floats:
        """Measure from each point of each layer to each of the next. A layer's points are close."""
        return self._between(layers[:-1], layers[1:])

    def detours(self, points: Floats) -> NDArray[np.float32]:
        """Tabulate by how much the way between any two points exceeds their distance."""
        points = points + self.centre
        lengths = straight = pdist(points)
        if self._climbs is not None:
            lengths = self._climbs.measure(points, *np.triu_indices(len(points), 1))
        if self.roadmap is not None:
            in_plan = squareform(self.roadmap.table(points), checks=False)
            lengths = self._round_obstacles(lengths, pdist(points[:, :2]), in_plan)
        return np.asarray(squareform(np.maximum(lengths - straight, 0).astype(np.float32)))

    @cached_property
    def _climbs(self) -> Climbs | None:
        matters = self.site.terrain is not None or self.climb_price > 0
        return Climbs(self.site, self.steepness, self.climb_price) if matters else None

    def _between(self, starts: Floats, ends: Floats) -> Floats:
        """Measure legs, each from several starts to several ends."""
        starts, ends = starts + self.centre, ends + self.centre
        steps = ends[:, None] - starts[:, :, None]
        lengths = np.linalg.norm(steps, axis=-1)
        if self._climbs is not None:
            rows = np.arange(starts.size // 3).reshape(starts.shape[:2])
            first, last = np.broadcast_arrays(rows[:, :, None], rows[:, None] + rows.size)
            points = np.vstack([starts, ends]).reshape(-1, 3)
            lengths = self._climbs.measure(points, first.flatten(), last.flatten())
            lengths = lengths.reshape(first.shape)
        if self.roadmap is None:
            return np.asarray(lengths)
        direct = np.linalg.norm(steps[..., :2], axis=-1)
        return self._round_obstacles(lengths, direct, self.roadmap.lengths(starts, ends))

    def _round_obstacles(self, lengths: Floats, direct: Floats, in_plan: Floats) -> Floats:
        """Add the detours in plan to lengths that were measured along the direct line."""
        in_plan = np.minimum(in_plan, NO_WAY)
        if self.site.terrain is not None:  # a detour meets about as many hills
            hilliness = (lengths / (direct + TOLERANCE)).clip(1, _HILLIEST)
            return np.asarray(lengths + (in_plan - direct) * hilliness)
        return np.asarray(np.sqrt(np.maximum(lengths**2 - direct**2, 0) + in_plan**2))
