"""Step 2 under limits: the best stops with which trips fit their batteries and the deadline.

A limit acts as a higher price for each metre, so this searches for that price.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from mer_planner.model.bounds import Floats
from mer_planner.planning.limits import Stage
from mer_planner.planning.merging import toward_ends
from mer_planner.planning.placement import place_stops
from mer_planner.planning.placement.groups import place_shared_stops
from mer_planner.planning.problem import Problem
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Schedule, Trip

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
        placed = _within(limit, partial(_place_all, placers), partial(_seconds, placers), stage)
        offsets[np.concatenate([trip.order for trip in own])] = placed
    return Schedule.of(problem, fleet, trips, offsets)


class TripPlacer:
    """Places the stops of one trip, within its battery if it can. Offsets go by place in it."""

    def __init__(
        self, problem: Problem, fleet: Fleet, trip: Trip, stage: Stage, shared: Floats | None
    ) -> None:
        self.part, self._robot = fleet.part(problem, trip), fleet.robots[trip.robot]
        self._order, self._usual_price = np.arange(len(self.part)), problem.energy_per_meter
        self._dwell, self._budget = fleet.dwell(trip), fleet.budget(trip)
        self._shared = None if shared is None else shared[trip.order]
        self._stage = stage

    @cached_property
    def _fitting(self) -> Floats:
        return _within(self._budget, partial(self._at, self.joules), self.joules, self._stage)

    def least(self) -> Floats:
        """Place the stops so that the robot spends least."""
        return self._at(self.joules, math.inf)

    def joules(self, offsets: Floats) -> float:
        """Return what the robot spends."""
        return self._robot.spends(*self._effort(offsets))

    def seconds(self, offsets: Floats) -> float:
        """Return how long the robot takes."""
        return self._robot.takes(*self._effort(offsets))

    def place(self, rise: float) -> Floats:
        """Place the stops at a higher price, or at the battery's if that is higher still."""
        if not rise:
            return self._fitting
        quicker = self._at(self.seconds, rise)
        fits = self.joules(quicker) <= max(self._budget, self.joules(self._fitting))
        return min(self._fitting, quicker, key=self.seconds) if fits else self._fitting

    def _effort(self, offsets: Floats) -> tuple[float, float]:
        part, order = self.part, self._order
        return part.length(order, offsets), self._dwell + part.halting(order, offsets)

    def _at(self, limited: Measure, rise: float) -> Floats:
        """Place the stops at a price that has risen so as to keep what is `limited` low."""
        price = self.part.energy_per_meter + rise * self._usual_price
        is_shortest, order = math.isinf(rise), self._order
        part = (
            self.part.motion_only() if is_shortest else replace(self.part, energy_per_meter=price)
        )
        if self._shared is None:
            return place_stops(part, order)
        # Step 2 does not know that a short run loses less time than a long one.
        placed = place_shared_stops(part, order, self._shared)
        choices = [placed, self._shared, *toward_ends(part, placed)]
        if is_shortest:
            return min(choices, key=limited)
        return min(
            choices, key=lambda c: part.energy(order, c) + part.halts.power * part.halting(order, c)
        )


def _place_all(placers: Sequence[TripPlacer], rise: float) -> Floats:
    return np.vstack([placer.place(rise) for placer in placers])


def _seconds(placers: Sequence[TripPlacer], offsets: Floats) -> float:
    each = np.split(offsets, np.cumsum([len(placer.part) for placer in placers])[:-1])
    return sum(placer.seconds(own) for placer, own in zip(placers, each, strict=True))


def _within(limit: float, place: Callable[[float], Floats], used: Measure, stage: Stage) -> Floats:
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
    # The time lost on short runs is not convex, so with that it may take several tries.
    for _ in range(_HALVINGS):
        share = (limit - used(short)) / (used(too_long) - used(short))
        too_long = short + share * (1 - ROUNDING) * (too_long - short)
        if used(too_long) <= limit * (1 + ROUNDING / 2):
            return too_long
    return short
