"""A whole problem: the sensors, the robot and the frame they stand in."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mer_planner.model.bounds import Floats
from mer_planner.model.errors import InputError
from mer_planner.model.fleet import check_fleet, fleet_of
from mer_planner.model.robot import Robot
from mer_planner.model.sensor import Sensor
from mer_planner.model.values import Point, number, store

OBJECTIVES = ("time", "energy")


@dataclass(frozen=True)
class Origin:
    """The place on the globe from which x runs east, y north and z up."""

    latitude: float
    longitude: float
    altitude: float = 0.0

    def __post_init__(self) -> None:
        store(
            self,
            latitude=_degrees("origin: latitude", self.latitude, 90),
            longitude=_degrees("origin: longitude", self.longitude, 180),
            altitude=number("origin: altitude", self.altitude),
        )


@dataclass(frozen=True)
class Scenario:
    """The sensors to collect from and the robot that does it.

    Attributes:
        sensor_weight: How many of the robot's joules one joule of a sensor is worth.
        robots: A fleet of robots that differ. They all keep to the altitude and margin of `robot`.
        objective: What a fleet saves first: "time" until the last robot is back, or "energy".
    """

    sensors: Sequence[Sensor]
    robot: Robot = field(default_factory=Robot)
    frame: str = "map"
    origin: Origin | None = None
    sensor_weight: float = 1.0
    robots: Sequence[Robot] = ()
    objective: str = "time"

    def __post_init__(self) -> None:
        store(self, sensors=tuple(self.sensors))
        if not self.sensors:
            raise InputError("there are no sensors: a scenario needs at least one")
        sensor_id, count = Counter(sensor.id for sensor in self.sensors).most_common(1)[0]
        if count > 1:
            raise InputError(f"sensor {sensor_id!r}: the id is repeated; {count} sensors have it")
        if not self.frame:
            raise InputError("frame must not be empty")
        store(self, sensor_weight=number("sensor_weight", self.sensor_weight, 0))
        if self.objective not in OBJECTIVES:
            raise InputError(f"objective must be time or energy, not {self.objective!r}")
        store(self, robots=tuple(self.robots))
        check_fleet(self.robot, self.robots)
        if len(self.robots) == 1:
            store(self, robot=fleet_of(self.robot, self.robots)[0], robots=())

    @cached_property
    def fleet(self) -> tuple[Robot, ...]:
        """Each robot by itself. If there are several, each has a name."""
        return fleet_of(self.robot, self.robots)

    @cached_property
    def positions(self) -> Floats:
        """The sensors' positions, one row of x, y and z each."""
        positions = np.array([sensor.point for sensor in self.sensors])
        positions.flags.writeable = False
        return positions

    @cached_property
    def altitude_band(self) -> tuple[float, float]:
        """The lowest and highest z of a stop: infinite when free, and 0 in a planar problem."""
        altitude = self.robot.altitude
        if isinstance(altitude, tuple):
            return altitude
        if altitude is not None:
            return altitude, altitude
        if all(len(sensor.position) == 2 for sensor in self.sensors):
            return 0.0, 0.0
        return -math.inf, math.inf

    @property
    def fixed_altitude(self) -> float | None:
        """The z of every stop, if they all have the same one."""
        low, high = self.altitude_band
        return low if low == high else None


def check_ids(scenario: Scenario, sensor_ids: Iterable[str]) -> None:
    """Refuse the first id that no sensor has."""
    known = {sensor.id for sensor in scenario.sensors}
    for name in sensor_ids:
        if name not in known:
            raise InputError(f"sensor {name!r} is not in the scenario")


def rest_of(
    scenario: Scenario,
    sensor_ids: Collection[str],
    start: Point | None,
    end: Point | None,
    robot: Robot | None = None,
) -> Scenario:
    """Keep the given sensors, or else all, for a robot at `start`. Its own end beats `end`.

    `robot` takes the place of the scenario's robots, and keeps to their altitude and margin.
    """
    wanted = set(sensor_ids)
    sensors = [sensor for sensor in scenario.sensors if not wanted or sensor.id in wanted]
    for name in sorted(wanted - {sensor.id for sensor in sensors}):
        raise InputError(f"sensor {name!r} is not in the network")
    if robot is None and (count := len(scenario.fleet)) > 1:
        if start or end:
            raise InputError(f"a start or an end is for one robot: say which of the {count}")
        return replace(share_of(scenario, sensors, scenario.robot), robots=scenario.robots)
    shared = scenario.robot
    robot = replace(robot or shared, altitude=shared.altitude, margin=shared.margin, count=1)
    first, last = robot.endpoints or (None, end)
    return share_of(scenario, sensors, replace(robot, start=start or first, end=last))


def share_of(scenario: Scenario, sensors: Sequence[Sensor], robot: Robot) -> Scenario:
    """Leave one robot with some of the sensors."""
    # Without its sensors in space, a share must not become a planar problem.
    if math.isinf(scenario.altitude_band[0]):
        sensors = [replace(sensor, position=sensor.point) for sensor in sensors]
    return replace(scenario, sensors=sensors, robot=robot, robots=())


def _degrees(name: str, value: object, limit: float) -> float:
    angle = number(name, value)
    if abs(angle) > limit:
        raise InputError(f"{name} must be between -{limit} and {limit} degrees, not {angle:g}")
    return angle
