"""A sensor."""

import math
from dataclasses import dataclass

from mer_planner.model.bounds import Bound
from mer_planner.model.errors import InputError
from mer_planner.model.radio import DEFAULT_RADIO, Radio
from mer_planner.model.sets import Ball, CommunicationSet
from mer_planner.model.values import LARGEST_LENGTH, Point, in_3d, number, positive, store, vector


@dataclass(frozen=True)
class Sensor:
    """A sensor at `position`, heard within `communication_set`, read in `dwell` seconds.

    It may spend at most `max_energy` joules on that, if given.
    """

    id: str
    position: tuple[float, ...]
    communication_set: CommunicationSet
    radio: Radio = DEFAULT_RADIO
    dwell: float = 0.0
    max_energy: float | None = None

    def __post_init__(self) -> None:
        try:
            _expect("id", self.id, str, "text")
            if not self.id.strip():
                raise InputError("id must not be empty")
            _expect("communication_set", self.communication_set, CommunicationSet, "a set")
            _expect("radio", self.radio, Radio, "a Radio")
            store(
                self,
                position=vector("position", self.position),
                dwell=number("dwell", self.dwell, 0),
            )
            if self.max_energy is not None:
                store(self, max_energy=_cap(self.max_energy, self.radio))
        except InputError as error:
            raise InputError(f"sensor {self.id!r}: {error}") from None

    @property
    def point(self) -> Point:
        """The position in three dimensions."""
        return in_3d(self.position)

    @property
    def affordable_range(self) -> float:
        """How far it can send within `max_energy`."""
        return math.inf if self.max_energy is None else self.radio.range_for(self.max_energy)

    def bounds(self, margin: float = 0.0, height: float | None = None) -> list[Bound]:
        """Describe the part of its set that it can afford, as `CommunicationSet.bounds` does."""
        shape, affordable = self.communication_set, self.affordable_range
        if affordable >= (LARGEST_LENGTH if shape.is_footprint else shape.reach):
            return shape.bounds(margin, height)
        cap = Ball(affordable).bounds(margin, height)
        return cap if isinstance(shape, Ball) else shape.bounds(margin, height) + cap


def _cap(value: object, radio: Radio) -> float:
    cap = positive("max_energy", value)
    if cap < radio.fixed_energy:
        raise InputError(
            f"max_energy is {cap:g} J, but sending takes {radio.fixed_energy:g} J at any distance"
        )
    return cap


def _expect(name: str, value: object, kind: type, description: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {description}, not {value!r}")
