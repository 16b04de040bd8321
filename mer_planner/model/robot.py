"""What the planner needs to know about the robot."""

from collections.abc import Iterable
from dataclasses import dataclass

from mer_planner.model.errors import InputError
from mer_planner.model.values import Point, in_3d, metres, number, positive, store, vector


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
        battery: The most energy it can spend on one trip.
        count: How many such robots there are.
    """

    energy_per_meter: float = 1.0
    speed: float = 0.5
    start: tuple[float, ...] | None = None
    end: tuple[float, ...] | None = None
    altitude: float | tuple[float, float] | None = None
    margin: float = 0.0
    battery: float | None = None
    count: int = 1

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
            )
            if self.end is not None and self.start is None:
                raise InputError("end needs a start")
        except InputError as error:
            raise InputError(f"robot: {error}") from None

    @property
    def endpoints(self) -> tuple[Point, Point] | None:
        """Where the route must begin and finish, if anywhere."""
        if self.start is None:
            return None
        return in_3d(self.start), in_3d(self.end or self.start)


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
