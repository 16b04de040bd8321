"""Step 2 under limits: the best stops with which trips fit their batteries and the deadline.

A limit on length acts as a higher price for each metre, so this searches for that price.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mer_planner.model.bounds import Floats
from mer_planner.planning.limits import Stage
from mer_planner.planning.placement import place_stops
from mer_planner.planning.problem import Problem
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Schedule, Trip

# Powers of ten between which the rise in price is sought, in units of the usual price.
_LOWEST_POWER, _HIGHEST_POWER, _HALVINGS = -2.0, 6.0, 7


def fitted(problem: Problem, fleet: Fleet, trips: Sequence[Trip], stage: Stage) -> Schedule:
    """Place the stops of these trips. Those that cannot fit are made as short as they can be."""
    offsets = problem.nearest.copy()
    for index, robot in enumerate(fleet.robots):
        own = [trip for trip in trips if trip.robot == index and len(trip.order)]
        if not own:
            continue
        placers = [_TripPlacer(problem, fleet, trip, stage) for trip in own]
        empty = [trip for trip in trips if trip.robot == index and not len(trip.order)]
        limit = robot.range_in(fleet.deadline, sum(map(fleet.dwell, own)))
        limit -= sum(fleet.length(problem, trip, offsets) for trip in empty)
        placed = _within(limit, partial(_place_all, placers), partial(_length, placers), stage)
        offsets[np.concatenate([trip.order for trip in own])] = placed
    return Schedule.of(problem, fleet, trips, offsets)


def shortest(part: Problem) -> Floats:
    """Place the stops of one trip for the least driving."""
    return place_stops(part.motion_only(), np.arange(len(part)))


class _TripPlacer:
    """Places the stops of one trip, within its battery."""

    def __init__(self, problem: Problem, fleet: Fleet, trip: Trip, stage: Stage) -> None:
        self.part = fleet.part(problem, trip)
        self.length = partial(self.part.length, np.arange(len(self.part)))
        self._usual_price = problem.energy_per_meter
        limit = fleet.robots[trip.robot].range_on(fleet.budget(trip), fleet.dwell(trip))
        self._fitting = _within(limit, self._at, self.length, stage)

    def place(self, rise: float) -> Floats:
        """Place the stops at a higher price, or at the battery's if that is higher still."""
        return min(self._fitting, self._at(rise), key=self.length) if rise else self._fitting

    def _at(self, rise: float) -> Floats:
        if math.isinf(rise):
            return shortest(self.part)
        price = self.part.energy_per_meter + rise * self._usual_price
        return place_stops(replace(self.part, energy_per_meter=price), np.arange(len(self.part)))


def _place_all(placers: Sequence[_TripPlacer], rise: float) -> Floats:
    return np.vstack([placer.place(rise) for placer in placers])


def _length(placers: Sequence[_TripPlacer], offsets: Floats) -> float:
    each = np.split(offsets, np.cumsum([len(placer.part) for placer in placers])[:-1])
    return sum(placer.length(own) for placer, own in zip(placers, each, strict=True))


def _within(
    limit: float, place: Callable[[float], Floats], length: Callable[[Floats], float], stage: Stage
) -> Floats:
    """Raise the price until the length is within the limit."""
    if length(too_long := place(0.0)) <= limit * (1 + ROUNDING / 2):
        return too_long
    if length(short := place(math.inf)) >= limit:
        return short
    low, high = _LOWEST_POWER, _HIGHEST_POWER
    for _ in range(_HALVINGS):
        if stage.progress.is_cancelled or stage.progress.elapsed > stage.limits.seconds:
            break
        middle = (low + high) / 2
        if length(offsets := place(10**middle)) > limit:
            low, too_long = middle, offsets
        else:
            high, short = middle, offsets
    # Sets and length are convex, so a blend is inside the sets and no longer than the blend.
    share = (limit - length(short)) / (length(too_long) - length(short))
    return short + share * (1 - ROUNDING) * (too_long - short)
