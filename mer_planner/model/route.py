"""A planned route and its energy."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from mer_planner.model.errors import InputError
from mer_planner.model.globe import Origin
from mer_planner.model.robot import Robot
from mer_planner.model.scenario import Scenario
from mer_planner.model.site import Site
from mer_planner.model.values import Point


@dataclass(frozen=True)
class Stop:
    """A point on a tour, the sensors collected there, and the seconds that takes."""

    position: Point
    sensors: tuple[str, ...] = ()
    dwell: float = 0.0

    @property
    def is_corner(self) -> bool:
        """Whether the robot passes it without halting, unless a tour begins or ends there."""
        return not (self.sensors or self.dwell)


@dataclass(frozen=True)
class Tour:
    """Every point of one trip in driving order, so a closed tour ends where it began.

    Attributes:
        robot: The robot's index in `Route.robots`.
        energy: The joules that the robot spends on it.
        duration: The seconds that it takes, with its stops.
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
    """Joules spent by robots in motion and in their idle time, and by sensors on transmission."""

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
        left_out: The sensors that it does not serve, by id, each with the reason.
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
    left_out: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, scenario: Scenario, method: str, tours: Iterable[Tour]) -> "Route":
        """Work out the energy of `tours` from their stops alone."""
        robots, weight = scenario.fleet, scenario.sensor_weight
        tours = tuple(_completed(Tour.through(t.stops, t.robot), robots[t.robot]) for t in tours)
        sensor_energy = sensor_energies(scenario, stop_positions(tours))
        work = [(robots[t.robot], *length_and_idle(robots[t.robot], t.stops)) for t in tours]
        energy = energy_of(work, sum(sensor_energy.values(), 0.0))
        return cls(
            method,
            tours,
            energy,
            scenario.frame,
            scenario.origin,
            scenario.robot.margin,
            sensor_energy,
            sensor_weight=weight,
            weighted_cost=None if weight == 1 else weighted(energy, weight).total,
            robots=robots,
            left_out=scenario.left_out,
        )

    @property
    def cost(self) -> float:
        """What the planner makes least: the weighted cost, or else the total energy."""
        return self.energy.total if self.weighted_cost is None else self.weighted_cost

    @property
    def duration(self) -> float:
        """The seconds until the last robot has finished, without time to recharge."""
        return max(map(seconds_of, self.trips.values()))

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


def seconds_of(tours: Iterable[Tour]) -> float:
    """Add up the durations of tours."""
    return sum(tour.duration or 0.0 for tour in tours)


def length_and_idle(robot: Robot | None, stops: Sequence[Stop]) -> tuple[float, float]:
    """Add up the metres through `stops`, and the seconds beyond driving those at full speed.

    The robot halts at both ends, and wherever it collects or waits. The rest are corners.
    """
    legs = [math.dist(a.position, b.position) for a, b in pairwise(stops)]
    idle = [stop.dwell for stop in stops]
    if robot is not None and (robot.acceleration or robot.stop_time):
        halts = [0, *(i for i, stop in enumerate(stops) if not stop.is_corner), len(legs)]
        idle += (robot.time_lost(math.fsum(legs[a:b])) for a, b in pairwise(halts))
        idle += (robot.stop_time for stop in stops if stop.sensors)
    if robot is not None and robot.takes_off:
        rises = (b.position[2] - a.position[2] for a, b in pairwise(stops))
        idle += map(robot.time_climbing, legs, rises)
    return math.fsum(legs), math.fsum(idle)


def with_corners(site: Site, robot: Robot, stops: Sequence[Stop]) -> list[Stop]:
    """Join stops by the site's ways."""
    joined = list(stops[:1])
    for a, b in pairwise(stops):
        joined += [*map(Stop, site.way(robot, a.position, b.position)), b]
    return joined


def energy_of(work: Sequence[tuple[Robot, float, float]], transmission: float) -> Energy:
    """Add up the sensors' joules and those of robots, each with its metres and idle seconds."""
    motion = sum(robot.spends(length, 0) for robot, length, _ in work)
    idle = sum(robot.spends(0, seconds) for robot, _, seconds in work)
    return Energy(motion, transmission, motion + idle + transmission, idle)


def weighted(energy: Energy, sensor_weight: float) -> Energy:
    """Count each joule of a sensor `sensor_weight` times. The total is then the weighted cost."""
    transmission = sensor_weight * energy.transmission
    total = energy.motion + energy.idle + transmission
    return replace(energy, transmission=transmission, total=total)


def sensor_energies(scenario: Scenario, positions: Mapping[str, Point]) -> dict[str, float]:
    """Work out the joules of each sensor that is served, from where the robot stands for it."""
    sensors = {sensor.id: sensor for sensor in scenario.sensors}
    return {
        name: sensors[name].radio.energy(math.dist(sensors[name].point, position))
        for name, position in positions.items()
        if name in sensors
    }


def stop_positions(tours: Iterable[Tour]) -> dict[str, Point]:
    """Tell where each sensor is served, by id."""
    return {name: stop.position for tour in tours for stop in tour.stops for name in stop.sensors}


def completed(route: Route, scenario: Scenario) -> Route:
    """Fill in the robots, energies and durations that a route file may leave out."""
    robots = route.robots or scenario.fleet
    if (needed := max(route.trips, default=0) + 1) > len(robots):
        raise InputError(f"the route is for {needed} robots, but the scenario has {len(robots)}")
    energies = sensor_energies(scenario, stop_positions(route.tours))
    served = (sensor.id for sensor in scenario.sensors if sensor.id in energies)
    return replace(
        route,
        tours=tuple(_completed(tour, robots[tour.robot]) for tour in route.tours),
        sensor_energy={name: route.sensor_energy.get(name) or energies[name] for name in served},
        robots=robots,
    )


def _completed(tour: Tour, robot: Robot) -> Tour:
    _, idle = length_and_idle(robot, tour.stops)
    energy = robot.spends(tour.length, idle) if tour.energy is None else tour.energy
    duration = robot.takes(tour.length, idle) if tour.duration is None else tour.duration
    return replace(tour, energy=energy, duration=duration)
