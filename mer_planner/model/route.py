"""A planned route and its energy."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from mer_planner.model.robot import Robot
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
    """Every point of one trip in driving order, so a closed tour ends where it began.

    Attributes:
        robot: The robot's place in `Route.robots`.
        energy: The joules that the robot spends on it.
        duration: The seconds that it takes, at full speed.
    """

    stops: tuple[Stop, ...]
    length: float
    robot: int = 0
    energy: float | None = None
    duration: float | None = None

    @classmethod
    def through(cls, stops: Iterable[Stop], robot: int = 0) -> "Tour":
        """Join stops with straight legs."""
        stops = tuple(stops)
        length = math.fsum(math.dist(a.position, b.position) for a, b in pairwise(stops))
        return cls(stops, length, robot)

    @property
    def dwell(self) -> float:
        """The seconds spent at its stops."""
        return math.fsum(stop.dwell for stop in self.stops)


@dataclass(frozen=True)
class Energy:
    """Joules spent by robots in motion and idle at stops, and by sensors on transmission."""

    motion: float
    transmission: float
    total: float
    idle: float = 0.0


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
        lower_bound: A cost that no route can get below, if the method proves such a figure.
        sensor_weight: How many of a robot's joules it counts for one of a sensor.
        weighted_cost: The robots' joules plus the weighted joules of the sensors, if these differ
            from the total.
        robots: The robots that it was planned for.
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
    sensor_weight: float = 1.0
    weighted_cost: float | None = None
    robots: tuple[Robot, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, scenario: Scenario, method: str, tours: Iterable[Tour]) -> "Route":
        """Work out the energy of `tours` from their stops alone."""
        robots, weight = scenario.fleet, scenario.sensor_weight
        tours = tuple(_measured(tour, robots[tour.robot]) for tour in tours)
        sensors = {sensor.id: sensor for sensor in scenario.sensors}
        sensor_energy = {
            name: sensors[name].radio.energy(math.dist(sensors[name].point, stop.position))
            for tour in tours
            for stop in tour.stops
            for name in stop.sensors
            if name in sensors
        }
        motion = sum(robots[tour.robot].energy_per_meter * tour.length for tour in tours)
        idle = sum(robots[tour.robot].idle_power * tour.dwell for tour in tours)
        transmission = sum(sensor_energy.values(), 0.0)
        return cls(
            method,
            tours,
            Energy(motion, transmission, motion + idle + transmission, idle),
            scenario.frame,
            scenario.origin,
            scenario.robot.margin,
            sensor_energy,
            sensor_weight=weight,
            weighted_cost=None if weight == 1 else motion + idle + weight * transmission,
            robots=robots,
        )

    @property
    def cost(self) -> float:
        """What the planner makes least: the weighted cost, or else the total energy."""
        return self.energy.total if self.weighted_cost is None else self.weighted_cost

    @property
    def duration(self) -> float:
        """The seconds until the last robot has finished, without time to recharge."""
        return max(sum(tour.duration or 0.0 for tour in trips) for trips in self.trips.values())

    @property
    def trips(self) -> dict[int, list[Tour]]:
        """The tours of each robot that has any, in the order in which it drives them."""
        robots = sorted({tour.robot for tour in self.tours})
        return {robot: [tour for tour in self.tours if tour.robot == robot] for robot in robots}

    @property
    def stops(self) -> tuple[Stop, ...]:
        """The stops of all tours, one tour after another."""
        return tuple(stop for tour in self.tours for stop in tour.stops)

    @property
    def length(self) -> float:
        """The metres driven on all tours."""
        return sum(tour.length for tour in self.tours)


def _measured(tour: Tour, robot: Robot) -> Tour:
    tour = Tour.through(tour.stops, tour.robot)
    effort = tour.length, tour.dwell
    return replace(tour, energy=robot.spends(*effort), duration=robot.takes(*effort))
