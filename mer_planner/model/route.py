"""A planned route and its energy."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from mer_planner.model.scenario import Origin, Scenario
from mer_planner.model.values import Point


@dataclass(frozen=True)
class Stop:
    """A point on a tour, the sensors collected there, and the seconds that takes."""

    position: Point
    sensors: tuple[str, ...] = ()
    dwell: float = 0.0


@dataclass(frozen=True)
class Tour:
    """Every point of one trip in driving order, so a closed tour ends where it began."""

    stops: tuple[Stop, ...]
    length: float
    robot: int = 0

    @classmethod
    def through(cls, stops: Iterable[Stop], robot: int = 0) -> "Tour":
        """Join stops with straight legs."""
        stops = tuple(stops)
        length = math.fsum(math.dist(a.position, b.position) for a, b in pairwise(stops))
        return cls(stops, length, robot)


@dataclass(frozen=True)
class Energy:
    """Joules spent by the robot on motion, by the sensors on transmission, and by both."""

    motion: float
    transmission: float
    total: float


@dataclass(frozen=True)
class Route:
    """Where to stop and in what order.

    Attributes:
        method: The method that planned it.
        tours: One tour per battery charge.
        energy: What driving it costs.
        frame: The frame of its positions.
        origin: Where that frame lies on the globe, if known.
        margin: How far from a stop its sensors are still heard, in metres.
        sensor_energy: The joules that each sensor spends, by id.
        seed: The seed that it was planned with.
        stop_reason: Why the search ended: "finished", "time_limit", "iteration_limit",
            "cancelled", or "optimal" when that is proved.
        lower_bound: Joules that no route can get below, if the method proves such a figure.
    """

    method: str
    tours: tuple[Tour, ...]
    energy: Energy
    frame: str = "map"
    origin: Origin | None = None
    margin: float = 0.0
    sensor_energy: Mapping[str, float] = field(default_factory=dict, repr=False)
    seed: int | None = None
    stop_reason: str | None = None
    lower_bound: float | None = None

    @classmethod
    def of(cls, scenario: Scenario, method: str, tours: Iterable[Tour]) -> "Route":
        """Work out the energy of `tours` from their stops alone."""
        tours = tuple(Tour.through(tour.stops, tour.robot) for tour in tours)
        sensors = {sensor.id: sensor for sensor in scenario.sensors}
        sensor_energy = {
            name: sensors[name].radio.energy(math.dist(sensors[name].point, stop.position))
            for tour in tours
            for stop in tour.stops
            for name in stop.sensors
            if name in sensors
        }
        motion = scenario.robot.energy_per_meter * sum(tour.length for tour in tours)
        transmission = sum(sensor_energy.values(), 0.0)
        return cls(
            method,
            tours,
            Energy(motion, transmission, motion + transmission),
            scenario.frame,
            scenario.origin,
            scenario.robot.margin,
            sensor_energy,
        )

    @property
    def stops(self) -> tuple[Stop, ...]:
        """The stops of all tours, one tour after another."""
        return tuple(stop for tour in self.tours for stop in tour.stops)

    @property
    def length(self) -> float:
        """The metres driven on all tours."""
        return sum(tour.length for tour in self.tours)
