"""What a ground station's mission needs to know beyond the route."""

from dataclasses import dataclass

from mer_planner.model import InputError
from mer_planner.model.robot import VEHICLES

FIRMWARES = ("ardupilot", "px4")


@dataclass(frozen=True)
class ExportOptions:
    """The settings of `.plan` and `.waypoints` files.

    Attributes:
        vehicle: "rover" or "drone". Without one, a route that stays at z = 0 is a rover's.
        firmware: "ardupilot" or "px4". Without one, the mission suits both, except that only
            ArduPilot makes a rover wait at its stops.
        max_items: How many mission items the autopilot holds. More get a warning.
    """

    vehicle: str | None = None
    firmware: str | None = None
    max_items: int | None = None

    def __post_init__(self) -> None:
        for name, known in ("vehicle", VEHICLES), ("firmware", FIRMWARES):
            if (value := getattr(self, name)) not in (None, *known):
                raise InputError(f"{name} must be {' or '.join(known)}, not {value!r}")
        if self.max_items is not None and (type(self.max_items) is not int or self.max_items < 1):
            raise InputError(f"max_items must be a whole number from 1 up, not {self.max_items!r}")
