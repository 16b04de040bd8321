"""What the planner needs to know about the robot."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from mer_planner.model.errors import InputError
from mer_planner.model.values import Point, in_3d, metres, number, positive, store, vector

VEHICLES = ("rover", "drone")
_NAME = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")


@dataclass(frozen=True)
class Robot:
    """A robot, in metres, seconds and joules.

    Attributes:
        energy_per_meter: The cost of moving.
        speed: How fast it travels.
        start: Where it sets out. Without one the tour is closed and may begin at any stop.
        end: Where it finishes, if not at `start`.
        altitude: The height of every stop, or their (low, high) band. Without one it is free.
        margin: How far from a stop it may come to rest and still hear the sensors there.
        battery: The joules that it holds when full. It is recharged at the end of each trip.
        count: How many such robots there are.
        idle_power: The watts that it draws in its idle time, such as a drone's to hover.
        reserve: The share of the battery that no trip may use.
        charge: The joules that it sets out with, if its battery is not full.
        name: What it is called in a fleet, which is also its ROS namespace.
        acceleration: How fast it speeds up and brakes, in m/s². Without one that takes no time.
        stop_time: The seconds to settle and connect, once at each stop that has sensors.
    """

    energy_per_meter: float = 1.0
    speed: float = 0.5
    start: tuple[float, ...] | None = None
    end: tuple[float, ...] | None = None
    altitude: float | tuple[float, float] | None = None
    margin: float = 0.0
    battery: float | None = None
    count: int = 1
    idle_power: float = 0.0
    reserve: float = 0.0
    charge: float | None = None
    name: str | None = None
    acceleration: float | None = None
    stop_time: float = 0.0

    def __post_init__(self) -> None:
        try:
            store(
                self,
                energy_per_meter=number("energy_per_meter", self.energy_per_meter, 0),
                speed=positive("speed", self.speed),
                start=None if self.start is None else vector("start", self.start),
                end=None if self.end is None else vector("end", self.end),
                altitude=None if self.altitude is None else _altitude(self.altitude),
                margin=metres("margin", self.margin, 0),
                battery=None if self.battery is None else positive("battery", self.battery),
                count=_count(self.count),
                idle_power=number("idle_power", self.idle_power, 0),
                reserve=number("reserve", self.reserve, 0),
                charge=None if self.charge is None else number("charge", self.charge, 0),
                acceleration=(
                    None
                    if self.acceleration is None
                    else positive("acceleration", self.acceleration)
                ),
                stop_time=number("stop_time", self.stop_time, 0),
            )
            self._check_battery()
            if self.name is not None and not _NAME.fullmatch(str(self.name)):
                raise InputError("name must be a letter, then letters, digits and single _")
            if self.end is not None and self.start is None:
                raise InputError("end needs a start")
        except InputError as error:
            raise InputError(f"{self.title}: {error}") from None

    def _check_battery(self) -> None:
        if self.reserve >= 1:
            raise InputError(
                f"reserve is a share of the battery, such as 0.2, not {self.reserve:g}"
            )
        if self.battery is None and (self.reserve or self.charge is not None):
            raise InputError(f"{'reserve' if self.reserve else 'charge'} needs a battery")
        if self.battery and self.charge and self.charge > self.battery:
            raise InputError(f"charge is {self.charge:g} J, more than the battery holds")

    @property
    def title(self) -> str:
        """How messages speak of it."""
        return "robot" if self.name is None else f"robot {self.name!r}"

    @property
    def endpoints(self) -> tuple[Point, Point] | None:
        """Where the route must begin and finish, if anywhere."""
        if self.start is None:
            return None
        return in_3d(self.start), in_3d(self.end or self.start)

    def budget(self, trip: int) -> float:
        """Return the joules that it may spend on a trip, counted from 0."""
        if self.battery is None:
            return math.inf
        held = self.charge if trip == 0 and self.charge is not None else self.battery
        return max(held - self.reserve * self.battery, 0.0)

    def time_lost(self, length: float) -> float:
        """Return the seconds that speeding up and braking add to so many metres between halts."""
        if self.acceleration is None:
            return 0.0
        if length >= self.speed**2 / self.acceleration:
            return self.speed / self.acceleration
        return 2 * math.sqrt(length / self.acceleration) - length / self.speed

    def spends(self, length: float, dwell: float) -> float:
        """Return the joules for driving so many metres and being idle for so many seconds.

        Idle time is all that a trip takes beyond its length at full speed: see `length_and_idle`.
        """
        return self.energy_per_meter * length + self.idle_power * dwell

    def takes(self, length: float, dwell: float) -> float:
        """Return the seconds for the same."""
        return length / self.speed + dwell


def _altitude(value: object) -> float | tuple[float, float]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return metres("altitude", value)
    heights = [metres("altitude", height) for height in value]
    if len(heights) != 2 or heights[0] > heights[1]:
        raise InputError(f"altitude must be one number or [low, high], not {heights}")
    return heights[0], heights[1]


def _count(value: object) -> int:
    count = number("count", value, 1)
    if not count.is_integer():
        raise InputError(f"count must be a whole number, not {count:g}")
    return int(count)
