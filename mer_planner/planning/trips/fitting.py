"""Step 2 under limits: the best stops with which trips fit their batteries and the deadline.

A limit acts as a higher price for each metre, so this searches for that price.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mer_planner.model.bounds import Floats
from mer_planner.planning.limits import Stage
from mer_planner.planning.merging import toward_ends
from mer_planner.planning.placement import place_stops
from mer_planner.planning.placement.groups import place_shared_stops
from mer_planner.planning.placement.sampling import place_by_sampling
from mer_planner.planning.problem import Problem
from mer_planner.planning.solution import Solution
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Schedule, Trip
from mer_planner.planning.ways import Ways

# Powers of ten between which the rise in price is sought, in units of the usual price.
_LOWEST_POWER, _HIGHEST_POWER, _HALVINGS = -2.0, 6.0, 7

Measure = Callable[[Floats], float]


def fitted(
    problem: Problem,
    fleet: Fleet,
    trips: Sequence[Trip],
    stage: Stage,
    shared: Floats | None = None,
) -> Schedule:
    """Place the stops of these trips. Those that cannot fit are made as short as they can be.

    Sensors that share a stop at the offsets `shared` go on sharing it.
    """
    offsets = problem.nearest.copy()
    for index, robot in enumerate(fleet.robots):
        own = [trip for trip in trips if trip.robot == index and len(trip.order)]
        if not own:
            continue
        placers = [TripPlacer(problem, fleet, trip, stage, shared) for trip in own]
        empty = [trip for trip in trips if trip.robot == index and not len(trip.order)]
        limit = fleet.deadline - sum(robot.takes(*fleet.effort(problem, t, offsets)) for t in empty)
        place, seconds = partial(_place_all, placers), partial(_seconds, placers)
        sensors = np.concatenate([trip.order for trip in own])
        allows = partial(_allows, problem.ways, problem.positions[sensors])
        offsets[sensors] = _within(limit, place, seconds, allows, stage)
    return Schedule.of(problem, fleet, trips, offsets)


def merged(problem: Problem, fleet: Fleet, found: Schedule, stage: Stage) -> Schedule:
    """Make one stop of several on each trip, as `Solution.merged` does, within the limits."""
    for joins_close in (True, False) if problem.ways.are_straight else ():
        offsets, trips = found.offsets.copy(), []
        for trip in found.trips:
            order = np.arange(len(trip.order))
            if len(order):
                own = Solution(order, offsets[trip.order])
                own = own.merged(fleet.part(problem, trip), joins_close=joins_close)
                order, offsets[trip.order] = own.order, own.offsets
            trips.append(trip._replace(order=trip.order[order]))
        joined = Schedule.of(problem, fleet, trips, offsets)
        if joined.overrun:  # joining close stops may add a few millimetres
            joined = fitted(problem, fleet, trips, stage, offsets)
        if not joined.overrun:
            return joined
    return found


class TripPlacer:
    """Places the stops of one trip, within its battery if it can. Offsets go by place in it."""

    def __init__(
        self, problem: Problem, fleet: Fleet, trip: Trip, stage: Stage, shared: Floats | None
    ) -> None:
        self.part, self._robot = fleet.part(problem, trip), fleet.robots[trip.robot]
        self._problem, self._fleet, self._trip, self._stage = problem, fleet, trip, stage
        self._order, self._usual_price = np.arange(len(self.part)), problem.energy_per_meter
        self._shared = None if shared is None else shared[trip.order]
        self._sampled: dict[float, Floats] = {}  # by the rise in price
        self._efforts: dict[bytes, tuple[float, float]] = {}  # by the offsets
        self._fitted: Floats | None = None

    @property
    def _fitting(self) -> Floats:
        if self._fitted is None:  # up to Python 3.11, `cached_property` would lock out all threads
            place = partial(self._at, self.usage)
            allows = partial(_allows, self.part.ways, self.part.positions)
            self._fitted = _within(1.0, place, self.usage, allows, self._stage)
        return self._fitted

    def least(self) -> Floats:
        """Place the stops so that the trip uses least of its budgets."""
        return self._at(self.usage, math.inf)

    def usage(self, offsets: Floats) -> float:
        """Return the share of its tighter budget that the trip uses."""
        return float(self._fleet.usage(self._trip, *self.effort(offsets)))

    def seconds(self, offsets: Floats) -> float:
        """Return how long the robot takes."""
        return self._robot.takes(*self.effort(offsets))

    def place(self, rise: float) -> Floats:
        """Place the stops at a higher price, or at the battery's if that is higher still."""
        if not rise:
            return self._fitting
        quicker = self._at(self.seconds, rise)
        fits = self.usage(quicker) <= max(1.0, self.usage(self._fitting))
        return min(self._fitting, quicker, key=self.seconds) if fits else self._fitting

    def effort(self, offsets: Floats) -> tuple[float, float]:
        """Return the trip's metres and idle seconds."""
        if (key := offsets.tobytes()) not in self._efforts:  # on a site, measuring is slow
            by_sensor = np.empty_like(self._problem.nearest)
            by_sensor[self._trip.order] = offsets
            self._efforts[key] = self._fleet.effort(self._problem, self._trip, by_sensor)
        return self._efforts[key]

    def _at(self, limited: Measure, rise: float) -> Floats:
        """Place the stops at a price that has risen so as to keep what is `limited` low."""
        price = self.part.energy_per_meter + rise * self._usual_price
        is_shortest, order = math.isinf(rise), self._order
        part = (
            self.part.motion_only() if is_shortest else replace(self.part, energy_per_meter=price)
        )
        if self._shared is None:
            return place_stops(part, order)
        if part.ways.are_straight:
            # Step 2 does not know that a short run loses less time than a long one.
            placed = place_shared_stops(part, order, self._shared)
            choices = [placed, self._shared, *toward_ends(part, placed)]
        else:
            if (key := rise if self.part.coefficients.any() else 0.0) not in self._sampled:
                self._sampled[key] = place_by_sampling(part, order, self._shared)
            choices = [self._sampled[key], self._shared]
        if is_shortest:
            return min(choices, key=limited)
        return min(choices, key=lambda choice: Solution(order, choice).energy(part))


def _place_all(placers: Sequence[TripPlacer], rise: float) -> Floats:
    return np.vstack([placer.place(rise) for placer in placers])


def _seconds(placers: Sequence[TripPlacer], offsets: Floats) -> float:
    each = np.split(offsets, np.cumsum([len(placer.part) for placer in placers])[:-1])
    return sum(placer.seconds(own) for placer, own in zip(placers, each, strict=True))


def _allows(ways: Ways, positions: Floats, offsets: Floats) -> NDArray[np.bool_]:
    return ways.allows(positions + offsets)


def _within(
    limit: float,
    place: Callable[[float], Floats],
    used: Measure,
    allows: Callable[[Floats], NDArray[np.bool_]],
    stage: Stage,
) -> Floats:
    """Raise the price until what is used is within the limit."""
    if used(too_long := place(0.0)) <= limit * (1 + ROUNDING / 2):
        return too_long
    if used(short := place(math.inf)) >= limit:
        return short
    low, high = _LOWEST_POWER, _HIGHEST_POWER
    for _ in range(_HALVINGS):
        if stage.progress.is_cancelled or stage.progress.elapsed > stage.limits.seconds:
            break
        middle = (low + high) / 2
        if used(offsets := place(10**middle)) > limit:
            low, too_long = middle, offsets
        else:
            high, short = middle, offsets
    # Sets and length are convex, so a blend is inside the sets and no longer than the blend.
    # The time lost on short runs and a site are not convex, so with those it may take more tries.
    for _ in range(_HALVINGS):
        share = (limit - used(short)) / (used(too_long) - used(short))
        blend = short + share * (1 - ROUNDING) * (too_long - short)
        too_long = np.where(allows(blend)[:, None], blend, short)
        if used(too_long) <= limit * (1 + ROUNDING / 2):
            return too_long
    return short
