"""The robots as the solvers see them, and a schedule of trips for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mer_planner.model import Robot, Scenario
from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.halts import Halts
from mer_planner.planning.problem import Problem, energy_rates, path_length

# The share by which a solver's rounding may overrun a limit. The checker allows ten times that.
ROUNDING = 1e-7
TIE = 1e-4  # of its worth in metres: what a second of halting costs if it takes no energy
Amounts = Any  # an array for `Robot.spends` and `Robot.takes`, which are typed for one number


class Trip(NamedTuple):
    """A robot's sensors on one charge, in order.

    A trip `is_initial` if it is a first one that differs from the rest, by its start or its charge.
    """

    robot: int
    order: Indices
    is_initial: bool = False


# Trips whose stops are not yet placed exactly, and offsets that say which sensors share a stop.
Draft = tuple[Sequence[Trip], Floats]


@dataclass(frozen=True)
class Fleet:
    """The robots, and what is asked of them.

    Attributes:
        dwells: The seconds that each sensor takes.
        minimises_time: Whether finishing soonest comes before saving energy.
        deadline: The seconds that no robot may exceed.
    """

    robots: Sequence[Robot]
    centre: Floats
    dwells: Amounts
    minimises_time: bool = False
    deadline: float = math.inf

    @classmethod
    def of(cls, scenario: Scenario, problem: Problem) -> "Fleet":
        """Take the robots of a scenario."""
        minimises_time = len(scenario.fleet) > 1 and scenario.objective == "time"
        dwells = np.array([sensor.dwell for sensor in scenario.sensors])
        return cls(scenario.fleet, problem.centre, dwells, minimises_time)

    def rank(self, schedule: "Schedule") -> tuple[float, ...]:
        """Sort schedules, the best first."""
        return schedule.overrun, schedule.duration * self.minimises_time, schedule.energy

    def has_initial_trip(self, robot: int) -> bool:
        """Whether a robot's first trip differs from the rest."""
        ends = self.robots[robot].endpoints
        return self.robots[robot].charge is not None or (ends is not None and ends[0] != ends[1])

    def ends(self, trip: Trip) -> Floats:
        """Return where a trip begins and finishes, as `Problem.ends` does."""
        ends: Floats = np.reshape(self.robots[trip.robot].endpoints or (), (-1, 3)) - self.centre
        return ends if trip.is_initial or not len(ends) else ends[[1, 1]]

    def budget(self, trip: Trip) -> float:
        """Return the joules that a trip may take."""
        return self.robots[trip.robot].budget(0 if trip.is_initial else 1)

    def dwell(self, trip: Trip) -> float:
        """Return the seconds that a trip's sensors take."""
        return float(self.dwells[trip.order].sum())

    def part(self, problem: Problem, trip: Trip) -> Problem:
        """Return the problem of a single trip, with its sensors in its order."""
        part = problem.part(trip.order, self.ends(trip))
        robot = self.robots[trip.robot]
        return replace(part, energy_per_meter=energy_rates(robot)[0], halts=Halts.of(robot))

    def effort(self, problem: Problem, trip: Trip, offsets: Floats) -> tuple[float, float]:
        """Return the metres and the idle seconds of a trip."""
        points, ends = problem.positions[trip.order] + offsets[trip.order], self.ends(trip)
        halting = Halts.of(self.robots[trip.robot]).seconds(points, ends)
        return path_length(points, ends), self.dwell(trip) + halting

    def halts(self, unit: float) -> Halts:
        """Return the halts of the robot to which they matter most, where a metre costs `unit`."""
        choices = [Halts.of(robot) for robot in self.robots]
        for index, (halts, robot) in enumerate(zip(choices, self.robots, strict=True)):
            if self.minimises_time:
                choices[index] = halts._replace(power=unit * robot.speed)
            elif math.isfinite(self.deadline):  # then they count, even if they take no energy
                choices[index] = halts._replace(power=max(halts.power, TIE * unit * robot.speed))
        return max(choices, key=lambda halts: halts.energy)


@dataclass(frozen=True)
class Schedule:
    """Trips, each sensor's offset to its stop, and how good that is.

    Attributes:
        energy: As `Problem.energy`, with what robots spend at stops beyond the least possible.
        duration: The seconds until the last robot is back.
        overrun: By what share, at worst, a battery or the deadline is exceeded. 0 if none is.
    """

    trips: Sequence[Trip]
    offsets: Floats
    energy: float
    duration: float
    overrun: float

    @classmethod
    def of(
        cls, problem: Problem, fleet: Fleet, trips: Sequence[Trip], offsets: Floats
    ) -> "Schedule":
        """Measure trips."""
        least_idle = min(robot.spends(0, fleet.dwells.sum()) for robot in fleet.robots)
        energy = float(problem.transmission(offsets).sum() - least_idle)
        times, overrun = [0.0] * len(fleet.robots), 0.0
        for trip in trips:
            robot = fleet.robots[trip.robot]
            effort = fleet.effort(problem, trip, offsets)
            energy += robot.spends(*effort)
            times[trip.robot] += robot.takes(*effort)
            overrun = max(overrun, _excess(robot.spends(*effort), fleet.budget(trip)))
        overrun = max(overrun, _excess(max(times), fleet.deadline))
        return cls(trips, offsets, energy, max(times), overrun)


def _excess(used: float, limit: float) -> float:
    return 1 - limit / used if used > limit * (1 + ROUNDING) else 0.0
